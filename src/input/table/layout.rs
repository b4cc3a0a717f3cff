//! The columns of a kind of table, and the headings that name them.

use super::heading::{Heading, squash};
use super::unit::Quantity;

type Names = &'static [&'static str];

/// A column that truebid knows.
pub(crate) struct Field {
    pub key: &'static str,
    pub quantity: Quantity,
    /// Its squashed headings, without a unit.
    names: Names,
    /// Parts of a squashed heading that suggest this column, where the table lacks it.
    hints: Names,
    /// What operators and other tools call it: a squashed heading, with the unit that it has there.
    /// These count only where no column has one of `names`.
    elsewhere: &'static [(&'static str, &'static str)],
}

/// The columns of one kind of table.
pub(crate) struct Layout {
    /// Its key in `[columns]`.
    pub key: &'static str,
    pub most_rows: usize,
    pub fields: &'static [Field],
    /// The table needs one column of each group.
    pub required: &'static [Names],
    /// The first column of a group is not missed where the table has another.
    pub alternatives: &'static [Names],
}

/// How a heading names a field, from the surest.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Naming {
    Key,
    Usual,
    Elsewhere,
}

impl Field {
    pub const fn new(key: &'static str, quantity: Quantity, names: Names) -> Self {
        Self { key, quantity, names, hints: &[], elsewhere: &[] }
    }

    pub const fn hinted_by(self, hints: Names) -> Self {
        Self { hints, ..self }
    }

    pub const fn elsewhere(self, elsewhere: &'static [(&'static str, &'static str)]) -> Self {
        Self { elsewhere, ..self }
    }

    pub(super) fn naming(&self, heading: &Heading) -> Option<Naming> {
        let name = if self.quantity.is_numeric() { heading.name() } else { heading.label.clone() };
        let key = squash(self.key);
        if heading.whole == key || heading.label == key {
            Some(Naming::Key)
        } else if self.unit_elsewhere(heading).is_some() {
            Some(Naming::Elsewhere)
        } else {
            (self.names.contains(&name.as_str()) && !heading.whole.is_empty()).then_some(Naming::Usual)
        }
    }

    /// The unit of another tool's heading for this field. It is empty where that is truebid's own.
    pub(super) fn unit_elsewhere(&self, heading: &Heading) -> Option<&'static str> {
        let name = heading.name();
        self.elsewhere.iter().find(|known| known.0 == heading.whole || known.0 == name).map(|known| known.1)
    }

    /// Whether `heading` could be a misspelling of this field, or one more name for it.
    pub(super) fn is_near(&self, heading: &Heading) -> bool {
        const ABOUT_COMMITMENT: [&str; 6] = ["start", "startup", "shut", "shutdown", "time", "status"];
        let key = squash(self.key);
        let is_like = |known: &str| {
            [&heading.whole, &heading.label].iter().any(|given| {
                given.len() < 2 * known.len() && strsim::normalized_damerau_levenshtein(given, known) >= 0.75
            })
        };
        let only_adjusts = matches!(self.quantity, Quantity::Status | Quantity::Derating(_));
        !only_adjusts
            && ((self.quantity.is_numeric() && self.naming(heading).is_some())
                || is_like(&key)
                || self.names.iter().any(|known| is_like(known))
                || (heading.mentions(self.hints) && !heading.has_word(&ABOUT_COMMITMENT)))
    }
}

impl Layout {
    pub fn field(&self, key: &str) -> Option<&'static Field> {
        self.fields.iter().find(|field| field.key == key)
    }
}
