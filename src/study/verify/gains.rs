//! The table of the best lies that the search for Theorem 5 found.

use super::truthfulness::Gain;
use crate::study::words::{Precision, grouped, listed};
use crate::study::{Conclusion, Sink, Summary, record};

record! {
    GainRow in "gains.csv" {
        rule: &'a str, stance: &'a str, gain: f64, agent: Option<&'a str>, bid: Option<&'a str>, case: Option<u64>,
        shortage_mwh: Option<f64>, candidates: u64, witness: Option<&'a str>, replay: Option<&'a str>,
    }
}

/// Each gain comes with its case.
pub(super) fn write_gains(gains: &[(Gain, u64)], sink: &mut dyn Sink, conclusion: &mut Conclusion) {
    let precision = Precision::of(gains.iter().map(|(gain, _)| gain.size()), []);
    let mut rows = Vec::new();
    for (best, case) in gains {
        let (rule, stance, lie) = (best.view.rule.to_string(), best.view.stance.name(), best.lie.as_ref());
        let (agent, bid) = lie.map(|lie| (&*lie.agent, &*lie.bid)).unzip();
        let (witness, replay) = lie.map(|lie| (&*lie.witness.path, &*lie.witness.replay)).unzip();
        let (gain, case, candidates) = (best.size(), lie.map(|_| *case), best.candidates);
        let shortage_mwh = lie.map(|lie| lie.shortage_mwh);
        GainRow { rule: &rule, stance, gain, agent, bid, case, shortage_mwh, candidates, witness, replay }.write(sink);
        let [agent, witness] = [agent, witness].map(|text| text.unwrap_or("-").into());
        rows.push(vec![rule, stance.into(), precision.show(gain), grouped(candidates as f64, 0), agent, witness]);
        conclusion.files.extend(lie.map(|lie| lie.witness.file()));
    }
    let sheds_load = |gain: &&Gain| gain.lie.as_ref().is_some_and(|lie| lie.shortage_mwh > 1e-6);
    let shedding: Vec<String> =
        gains.iter().map(|(gain, _)| gain).filter(sheds_load).map(|gain| gain.view.to_string()).collect();
    if !shedding.is_empty() {
        let lies = listed(&shedding);
        conclusion
            .warnings
            .push(format!("The best lie {lies} causes a shortage, so its gain may rest on market.shortage_price."));
    }
    if !rows.is_empty() {
        let header = ["rule", "stance", "gain", "candidates", "agent", "witness"].map(String::from).into();
        let title = "The largest gain in $ found from one day's false offer, chosen with hindsight".into();
        conclusion.tables.push(Summary { title, header, rows });
        conclusion.details.push(
            "A price-taker is settled at the prices of the truthful day, and a price-maker at the prices that its \
                 offer causes. Theorem 5 covers only the price-taker under TLMP, so the other gains contradict \
                 nothing. gains.csv has each false offer and the command that replays it."
                .into(),
        );
    }
}
