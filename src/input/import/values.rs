//! Builds the values that a scenario would hold, each at its line in the source.

use crate::input::node::{Node, Value};
use crate::input::place::Place;

/// A unit's or a line's table. A value of `None` is a key left out.
pub(super) fn table<const N: usize>(place: &Place, entries: [(&str, Option<Value>); N]) -> Node {
    let entries = entries.into_iter().filter_map(|(key, value)| Some((key.into(), Node::new(value?, place))));
    Node::new(Value::Table(entries.collect()), place)
}

pub(super) fn list(place: &Place, values: impl IntoIterator<Item = f64>) -> Value {
    Value::List(values.into_iter().map(|value| Node::new(Value::Number(value), place)).collect())
}

/// A limit by interval, which is one number if it never changes.
pub(super) fn series(place: &Place, values: &[f64]) -> Value {
    if values.iter().all(|&value| value == values[0]) {
        Value::Number(values[0])
    } else {
        list(place, values.iter().copied())
    }
}

pub(super) fn polynomial(place: &Place, linear: f64, quadratic: f64) -> Value {
    let quadratic = (quadratic != 0.0).then_some(Value::Number(quadratic));
    table(place, [("linear", Some(Value::Number(linear))), ("quadratic", quadratic)]).value
}

/// From `(up to MW, $/MWh)` pairs. The last step is stretched to `capacity_mw` if it falls short.
pub(super) fn stepped(place: &Place, steps: &[(f64, f64)], capacity_mw: f64) -> Value {
    if let [(_, price)] = steps {
        return polynomial(place, *price, 0.0);
    }
    let step = |(index, &(mw, price)): (usize, &(f64, f64))| {
        let end = if index + 1 == steps.len() { mw.max(capacity_mw) } else { mw };
        Node::new(list(place, [end, price]), place)
    };
    table(place, [("steps", Some(Value::List(steps.iter().enumerate().map(step).collect())))]).value
}

/// Without the last digits, which arithmetic on decimal data leaves as noise.
pub(super) fn tidy(value: f64) -> f64 {
    format!("{value:.12e}").parse().unwrap_or(value)
}
