//! Lists of sparse affine forms.

use super::dense::{Terms, evaluate};

/// Each form is `constant + Σ coefficient·variable`.
#[derive(Debug, Default)]
pub(crate) struct Forms {
    terms: Vec<(usize, f64)>,
    constants: Vec<f64>,
    /// Where each form's terms end.
    ends: Vec<usize>,
}

impl Forms {
    pub fn clear(&mut self) {
        self.terms.clear();
        self.constants.clear();
        self.ends.clear();
    }

    #[inline]
    pub fn push(&mut self, constant: f64, terms: impl IntoIterator<Item = (usize, f64)>) {
        self.terms.extend(terms);
        self.constants.push(constant);
        self.ends.push(self.terms.len());
    }

    pub fn count(&self) -> usize {
        self.ends.len()
    }

    pub fn term_count(&self) -> usize {
        self.terms.len()
    }

    #[inline]
    pub fn constant(&self, form: usize) -> f64 {
        self.constants[form]
    }

    #[inline]
    pub fn terms(&self, form: usize) -> &Terms {
        let start = form.checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.terms[start..self.ends[form]]
    }

    #[inline]
    pub fn value(&self, form: usize, point: &[f64]) -> f64 {
        self.constants[form] + evaluate(self.terms(form), point)
    }
}
