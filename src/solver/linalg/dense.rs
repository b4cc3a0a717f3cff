//! Arithmetic on slices and sparse linear forms.

/// A sparse linear form: `(position, coefficient)` pairs. A position may repeat.
pub(crate) type Terms = [(usize, f64)];

#[inline(always)]
pub(crate) fn evaluate(terms: &Terms, point: &[f64]) -> f64 {
    terms.iter().map(|&(at, coefficient)| coefficient * point[at]).sum()
}

/// Keeps four sums, since one would make each addition wait for the last.
#[inline(always)]
pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    let length = a.len().min(b.len());
    let (a_fours, a_rest) = a[..length].as_chunks::<4>();
    let (b_fours, b_rest) = b[..length].as_chunks::<4>();
    let mut sums = [0.0; 4];
    for (a, b) in a_fours.iter().zip(b_fours) {
        for lane in 0..4 {
            sums[lane] += a[lane] * b[lane];
        }
    }
    a_rest.iter().zip(b_rest).fold((sums[0] + sums[2]) + (sums[1] + sums[3]), |sum, (a, b)| sum + a * b)
}

#[inline(always)]
pub(crate) fn add_scaled(target: &mut [f64], factor: f64, source: &[f64]) {
    target.iter_mut().zip(source).for_each(|(target, source)| *target += factor * source);
}

/// Makes `buffer` hold `length` zeros.
#[inline]
pub(crate) fn zeroed(buffer: &mut Vec<f64>, length: usize) {
    buffer.clear();
    buffer.resize(length, 0.0);
}
