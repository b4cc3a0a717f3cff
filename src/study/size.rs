//! Saying how large a study's files will be, before it starts.

use super::lab::Lab;
use super::record::{ColumnKind, Table};
use super::words::{grouped, listed};

const NOTE_BYTES: f64 = 5e6;
/// From here on it is said even under `--quiet`.
const WARNING_BYTES: f64 = 1e8;

/// A file that grows with the study.
pub(crate) struct LongFile {
    pub table: &'static Table,
    pub rows: f64,
    /// The names in one row, together.
    pub text_bytes: f64,
}

impl LongFile {
    fn bytes(&self) -> f64 {
        // With its comma. Some numbers have ten digits, and about half are 0, 1 or empty.
        let cell = |kind: &ColumnKind| match kind {
            ColumnKind::Text => 1.0,
            ColumnKind::Count => 3.0,
            ColumnKind::Number => 5.0,
        };
        self.rows * (self.text_bytes + self.table.kinds.iter().map(cell).sum::<f64>())
    }
}

/// The mean length of some names.
pub(crate) fn mean_length<'a>(names: impl IntoIterator<Item = &'a str>) -> f64 {
    let lengths: Vec<usize> = names.into_iter().map(str::len).collect();
    lengths.iter().sum::<usize>() as f64 / lengths.len().max(1) as f64
}

/// States the size of `files` if it is large, and then the `remedy`, which may be empty.
pub(crate) fn announce(lab: &Lab, files: &[LongFile], remedy: &str) {
    let total: f64 = files.iter().map(LongFile::bytes).sum();
    let large = files.iter().filter(|file| file.bytes() >= total / 10.0);
    let parts: Vec<String> = large.map(|file| format!("{} in {}", rough_size(file.bytes()), file.table.file)).collect();
    let text = format!("The results will take about {}. {remedy}", listed(&parts));
    if total >= WARNING_BYTES {
        lab.warn(text.trim_end());
    } else if total >= NOTE_BYTES {
        lab.note(text.trim_end());
    }
}

/// To two digits at most.
fn rough_size(bytes: f64) -> String {
    let (size, unit) = if bytes < 1e9 { (bytes / 1e6, "MB") } else { (bytes / 1e9, "GB") };
    let step = 10_f64.powf(size.log10().floor() - 1.0);
    format!("{} {unit}", grouped((size / step).round() * step, usize::from(size < 10.0)))
}
