//! The columns that truebid knows, and the headings and units that name them.

/// What a column holds.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Quantity {
    Text,
    Power,
    /// Power, or the energy of an hour.
    Load,
    Ramp,
    Price,
    Quadratic,
    Reactance,
    Steps,
}

impl Quantity {
    /// What turns a value in the squashed `unit` into truebid's own unit.
    pub fn factor(self, unit: &str) -> Option<f64> {
        let currencies = ["usd", "eur", "gbp", "aud", "cad", "dollars", "us"];
        let unit = currencies.iter().find_map(|currency| unit.strip_prefix(currency)).unwrap_or(unit);
        match (self, unit.replace("per", "").replace("hour", "h").replace("hr", "h").as_str()) {
            (_, "") | (Self::Text, _) => Some(1.0),
            (Self::Load, unit) => Self::Power.factor(unit.strip_suffix('h').filter(|u| !u.is_empty()).unwrap_or(unit)),
            (Self::Power, "mw") | (Self::Ramp, "mwh") | (Self::Price, "mwh") => Some(1.0),
            (Self::Quadratic, "mw2h" | "mwh2" | "mw2") | (Self::Reactance, "pu" | "unit") => Some(1.0),
            (Self::Power, "kw") => Some(1e-3),
            (Self::Power, "gw") | (Self::Price, "kwh") => Some(1e3),
            (Self::Ramp, "mwmin" | "mwminute") => Some(60.0),
            _ => None,
        }
    }

    pub fn unit(self) -> &'static str {
        match self {
            Self::Text | Self::Steps => "no unit",
            Self::Power | Self::Load => "MW",
            Self::Ramp => "MW/h",
            Self::Price => "$/MWh",
            Self::Quadratic => "$/MW²h",
            Self::Reactance => "p.u.",
        }
    }
}

pub(super) fn is_unit(text: &str) -> bool {
    let unit = squash(text);
    let quantities = [Quantity::Load, Quantity::Ramp, Quantity::Price, Quantity::Reactance];
    !unit.is_empty() && quantities.iter().any(|quantity| quantity.factor(&unit).is_some())
}

/// A column that truebid knows.
pub(crate) struct Field {
    pub key: &'static str,
    pub quantity: Quantity,
    /// Its squashed headings, without a unit.
    pub names: &'static [&'static str],
    /// Parts of a squashed heading that suggest this column, where the table lacks it.
    pub hints: &'static [&'static str],
}

/// The columns of one kind of table.
pub(crate) struct Layout {
    /// Its key in `[columns]`.
    pub key: &'static str,
    pub fields: &'static [Field],
    /// The table needs one column of each group.
    pub required: &'static [&'static [&'static str]],
    /// Columns that stand in for one another, so that one's presence explains another's absence.
    pub alternatives: &'static [&'static [&'static str]],
}

/// Only the letters and digits of `text`, in lower case. A per cent sign counts, since it changes a value.
pub(crate) fn squash(text: &str) -> String {
    text.replace('²', "2").chars().filter(|&c| c.is_alphanumeric() || c == '%').flat_map(char::to_lowercase).collect()
}

/// A heading's name, and the unit in the brackets that end it.
pub(crate) fn split_unit(heading: &str) -> (&str, &str) {
    match heading.find(['(', '[']) {
        Some(start) if start > 0 && heading.ends_with([')', ']']) => (heading[..start].trim(), &heading[start..]),
        _ => (heading, ""),
    }
}

impl Field {
    /// `Some(None)` where `heading` names this column but in a unit that cannot be converted.
    pub fn factor_under(&self, heading: &str) -> Option<Option<f64>> {
        let (name, unit) = split_unit(heading);
        let (name, unit) = (squash(name), squash(unit));
        self.names.iter().find_map(|known| {
            let suffix = name.strip_prefix(known)?;
            if !suffix.is_empty() && matches!(self.quantity, Quantity::Text | Quantity::Steps) {
                return None;
            }
            let (after_name, in_brackets) = (self.quantity.factor(suffix)?, self.quantity.factor(&unit));
            Some(match (suffix, unit.as_str()) {
                (_, "") => Some(after_name),
                ("", _) => in_brackets,
                _ => in_brackets.filter(|&factor| factor == after_name),
            })
        })
    }

    pub fn is_near(&self, heading: &str) -> bool {
        let (whole, name) = (squash(heading), squash(split_unit(heading).0));
        let key = squash(self.key);
        let is_like = |known: &str| {
            [&whole, &name].iter().any(|given| {
                given.len() < 2 * known.len() && strsim::normalized_damerau_levenshtein(given, known) >= 0.75
            })
        };
        is_like(&key)
            || self.names.iter().any(|known| is_like(known))
            || self.hints.iter().any(|hint| whole.contains(hint))
    }
}
