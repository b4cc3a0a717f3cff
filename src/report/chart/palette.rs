//! Colours that colour-blind readers can tell apart, from the schemes of Okabe and Ito, Paul Tol and ColorBrewer.

use plotters::style::RGBColor;

use crate::market::{BUILT_IN_SCHEMES, Rule, Uplift};

pub(crate) type Colour = RGBColor;

const fn rgb(hex: u32) -> Colour {
    RGBColor((hex >> 16) as u8, (hex >> 8) as u8, hex as u8)
}

pub(crate) const INK: Colour = rgb(0x1F2328);
pub(crate) const GREY: Colour = rgb(0x8C959F);
pub(crate) const PAPER: Colour = rgb(0xFFFFFF);
pub(super) const GRID: Colour = rgb(0xE4E7EB);
pub(super) const WASH: Colour = rgb(0xEDEFF2);

/// For generators. They are paler than any rule's colour.
pub(crate) const FILLS: [Colour; 8] = [
    rgb(0x77AADD),
    rgb(0xEEDD88),
    rgb(0xEE8866),
    rgb(0x99DDFF),
    rgb(0x44BB99),
    rgb(0xFFAABB),
    rgb(0xAAAA00),
    rgb(0xDDDDDD),
];

/// Holds, violated and not applicable.
pub(crate) const VERDICTS: [Colour; 3] = [GAINS[2], LOSSES[4], rgb(0xDDDDDD)];

/// From the smallest to the largest.
pub(super) const GAINS: [Colour; 5] = [rgb(0xCDEBC5), rgb(0xA0D89A), rgb(0x5AAE61), rgb(0x1B7837), rgb(0x00441B)];
pub(super) const LOSSES: [Colour; 5] = [rgb(0xE7D4E8), rgb(0xD0B7D9), rgb(0xB18FBF), rgb(0x9568A8), rgb(0x762A83)];

/// A hue for each built-in scheme and three for others, in three shades: without uplift, with `+loc` and with `+mw`.
const RULES: [[u32; 3]; 11] = [
    [0xE69F00, 0xD55E00, 0x6B2F00],
    [0x0072B2, 0x56B4E9, 0x003354],
    [0x555555, 0xAAAAAA, 0x000000],
    [0x009E73, 0x63CDAF, 0x004D38],
    [0xCC79A7, 0xE8AFCF, 0x8A4568],
    [0x5B43B5, 0xA496E0, 0x2A1A6B],
    [0x999933, 0xC4C45E, 0x55551A],
    [0xA3194F, 0xE0628F, 0x570A28],
    [0x117788, 0x66BBCC, 0x083C44],
    [0x8C564B, 0xC49C94, 0x462B25],
    [0x7B2D8E, 0xC080D0, 0x3D1647],
];

/// The rule's row and column in `RULES`.
pub(super) fn place(rule: Rule) -> (usize, usize) {
    let built_in = BUILT_IN_SCHEMES.len();
    let by_name = || built_in + rule.scheme.name.bytes().map(usize::from).sum::<usize>() % (RULES.len() - built_in);
    let scheme = BUILT_IN_SCHEMES.iter().position(|scheme| scheme == rule.scheme).unwrap_or_else(by_name);
    let shade = match rule.uplift {
        Uplift::None => 0,
        Uplift::LostOpportunity => 1,
        Uplift::MakeWhole => 2,
    };
    (scheme, shade)
}

pub(crate) fn rule_colour(rule: Rule) -> Colour {
    let (scheme, shade) = place(rule);
    rgb(RULES[scheme % RULES.len()][shade])
}

pub(crate) fn css(RGBColor(red, green, blue): Colour) -> String {
    format!("#{red:02X}{green:02X}{blue:02X}")
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    #[test]
    fn no_two_rules_share_a_colour() {
        let colours: BTreeSet<String> = Rule::all().map(|rule| css(rule_colour(rule))).collect();
        assert_eq!(colours.len(), Rule::all().count(), "add a row to RULES for the new scheme");
    }
}
