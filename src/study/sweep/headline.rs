//! A sweep's finding, in two sentences.

use super::measures::{Samples, margin, sample};
use crate::market::Rule;
use crate::study::Sample;
use crate::study::words::{Precision, counted, listed};

/// The cells with a measure's least and greatest mean.
#[derive(Clone, Copy)]
struct Extremes {
    least: Sample,
    most: Sample,
}

/// By rule, each of [`Self::MEASURES`] over the cells so far.
pub(super) struct Headline(Vec<[Option<Extremes>; 3]>);

impl Headline {
    const MEASURES: [&str; 3] = ["consumer_cost", "consumer_cost_over_first_rule", "uplift"];

    pub fn new(rules: usize) -> Self {
        Self(vec![[None; 3]; rules])
    }

    pub fn add(&mut self, by_rule: &[Samples]) {
        for (extremes, samples) in self.0.iter_mut().zip(by_rule) {
            for (extremes, name) in extremes.iter_mut().zip(Self::MEASURES) {
                let Some(&cell) = sample(samples, name) else { continue };
                let Extremes { least, most } = extremes.get_or_insert(Extremes { least: cell, most: cell });
                *least = if cell.mean < least.mean { cell } else { *least };
                *most = if cell.mean > most.mean { cell } else { *most };
            }
        }
    }

    pub fn text(&self, rules: &[Rule], cells: usize, days: u64) -> String {
        let scope = format!("Over {} of {}", counted(cells as u64, "cell"), counted(days, "day"));
        let by_rule = || rules.iter().zip(&self.0);
        let uplifts: Vec<String> = by_rule()
            .filter_map(|(rule, [.., uplift])| Some(format!("{} under {rule}", uplift.as_ref()?.range())))
            .collect();
        let uplift = format!("daily uplift is {}", listed(&uplifts));
        let Some(cost) = self.0[0][0] else { return format!("{scope}, the {uplift}.") };
        let others =
            by_rule().skip(1).filter_map(|(rule, [_, gap, _])| Some(format!("{} under {rule}", gap.as_ref()?.gap())));
        let costs: Vec<String> =
            [format!("{} a day under {}", cost.range(), rules[0])].into_iter().chain(others).collect();
        format!("{scope}, consumers bear {}. The {uplift}.", listed(&costs))
    }
}

impl Extremes {
    /// Both means as sizes in $, no finer than their errors.
    fn sizes(&self) -> [String; 2] {
        let both = [self.least, self.most];
        let precision = Precision::of(both.map(|sample| sample.mean), both.iter().filter_map(margin));
        both.map(|sample| format!("${}", precision.show(sample.mean.abs())))
    }

    /// −1, 0 or 1 for each mean. It is 0 for one that rounds to nothing.
    fn signs(&self) -> [i8; 2] {
        let [least, most] = self.sizes().map(|size| i8::from(size.bytes().any(|digit| (b'1'..=b'9').contains(&digit))));
        [least * self.least.mean.signum() as i8, most * self.most.mean.signum() as i8]
    }

    fn range(&self) -> String {
        let (sizes, signs) = (self.sizes(), self.signs());
        let [least, most] = [0, 1].map(|end| format!("{}{}", if signs[end] < 0 { "-" } else { "" }, sizes[end]));
        if least == most { least } else { format!("{least} to {most}") }
    }

    /// As a difference from something else.
    fn gap(&self) -> String {
        let [least, most] = self.sizes();
        match self.signs() {
            [0, 0] => "the same".into(),
            [0, _] => format!("up to {most} more"),
            [_, 0] => format!("up to {least} less"),
            [-1, 1] => format!("between {least} less and {most} more"),
            [sign, _] if least == most => format!("{least} {}", if sign < 0 { "less" } else { "more" }),
            [-1, _] => format!("{most} to {least} less"),
            _ => format!("{least} to {most} more"),
        }
    }
}
