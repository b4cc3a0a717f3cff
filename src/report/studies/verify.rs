//! `verify`: verdicts with their witnesses, and the best lies found.

use super::bids::{STANCES, by_stance, filled};
use crate::error::Result;
use crate::report::chart::{Bar, Chart, INK, Mark, PAPER, Panel, Scale, VERDICTS, bar_chart};
use crate::report::folder::{Folder, entry};
use crate::report::page::{Section, Verdict, Witness};
use crate::study::words::{amount, grouped};

/// A longer witness is linked but not quoted.
const MOST_WITNESS_BYTES: u64 = 8_000;
const OUTCOMES: [&str; 3] = ["holds", "violated", "not applicable"];

pub(super) fn sections(folder: &Folder<'_>) -> Result<Vec<Section>> {
    let (mut verdicts, mut counts) = (Section::new("Verdicts"), Vec::new());
    let columns = ["claim", "verdict", "explanation", "witness", "replay", "cases", "applicable", "failed"];
    folder.read(
        "verdicts.csv",
        columns,
        |[claim, verdict, explanation, witness, replay, cases, applicable, failed]| {
            let [claim, verdict, explanation, path, replay] =
                [claim, verdict, explanation, witness, replay].map(|field| field.text().to_owned());
            let (cases, applicable, failed) = (cases.number()?, applicable.number()?, failed.number()?);
            counts.push((claim.clone(), [applicable - failed, failed, cases - applicable]));
            let is_contrast = claim == "theorem-5" && verdict != "violated";
            let role = if is_contrast { "For contrast, a lie that pays outside the theorem's case" } else { "Witness" };
            let witness = (!path.is_empty()).then_some(Witness { role, path, replay, text: None });
            verdicts.verdicts.push(Verdict { claim, verdict, explanation, witness });
            Ok(())
        },
    )?;
    for witness in verdicts.verdicts.iter_mut().flat_map(|verdict| &mut verdict.witness) {
        witness.text = folder.short_text(&witness.path, MOST_WITNESS_BYTES)?;
    }
    let is_random = folder.manifest.plan["cases"].get("random").is_some();
    Ok(vec![verdicts, cases(&counts, if is_random { "Random markets" } else { "Days" })?, lies(folder)?])
}

/// `counts` has each claim's cases in the order of `OUTCOMES`.
fn cases(counts: &[(String, [f64; 3])], unit: &str) -> Result<Section> {
    let mut section = Section::new("Case by case");
    let total: f64 = counts.first().map_or(0.0, |(_, counts)| counts.iter().sum());
    if total < 2.0 {
        return Ok(section);
    }
    let y = Scale::of_names("", counts.iter().map(|(claim, _)| claim.clone()).collect());
    let mut panel = Panel::new("", &Scale::covering(unit, [0.0, total]).whole().tight(), &y);
    for (row, (_, counts)) in (0..).map(f64::from).zip(counts) {
        let mut from = 0.0;
        for ((&count, colour), ink) in counts.iter().zip(VERDICTS).zip([INK, PAPER, INK]).filter(|it| *it.0.0 > 0.0) {
            panel.add(Mark::Boxes(vec![[(from, row - 0.36), (from + count, row + 0.36)]], colour));
            if count > total / 25.0 {
                panel.add(Mark::Upon((from + count / 2.0, row), grouped(count, 0), ink));
            }
            from += count;
        }
    }
    let keys = OUTCOMES.into_iter().zip(VERDICTS).map(|(name, colour)| (name.into(), Mark::Boxes(Vec::new(), colour)));
    let chart = Chart::new(format!("{unit} on which each claim holds"), vec![panel]);
    let chart = Chart { height: 26 * counts.len() as i32, keys: keys.collect(), ..chart };
    let row = |(claim, counts): &(String, [f64; 3])| [&[claim.clone()][..], &counts.map(|it| grouped(it, 0))].concat();
    let caption = "A claim is checked only where its assumptions are met. One failure makes its verdict “violated”.";
    let header = [&["claim"][..], &OUTCOMES].concat();
    section.show(chart, caption)?.with_numbers("The counts", &header, counts.iter().map(row).collect());
    Ok(section)
}

fn lies(folder: &Folder<'_>) -> Result<Section> {
    let (mut section, mut sets, mut rows) = (Section::new("Does lying pay?"), by_stance(), Vec::new());
    folder.read(
        "gains.csv",
        ["rule", "stance", "gain", "agent", "replay"],
        |[rule, stance, gain, agent, replay]| {
            entry(&mut sets, stance.text()).push(Bar::new(rule.text(), rule.rule()?, gain.number()?));
            let [stance, rule, agent, replay] =
                [stance, rule, agent, replay].map(|it| it.text().chars().take(2_000).collect());
            rows.push(vec![stance, rule, amount(gain.number()?), agent, replay]);
            Ok(())
        },
    )?;
    if !rows.is_empty() {
        let chart = bar_chart("The largest gain found from one day's false offer", "Gain ($)", &filled(sets), false);
        let caption = format!(
            "{STANCES} Theorem 5 says only that a price-taker under tlmp gains nothing. Each panel has its own scale."
        );
        let header = ["stance", "rule", "gain", "agent", "replay"];
        section.show(chart, caption)?.with_numbers("The commands that replay these lies", &header, rows);
    }
    Ok(section)
}
