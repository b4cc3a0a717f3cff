//! Names a JSON file that another tool wrote, by its outermost keys.

use std::collections::BTreeMap;

use serde::de::IgnoredAny;

const TO_MATPOWER: &str = "Export it as a MATPOWER .m case";
const TO_TABLES: &str = "Write its generators, lines and load as tables, and name them in a scenario";
/// Keys that together mark a format, what it is, and the way in.
const FORMATS: [(&[&str], &str, &str); 8] = [
    (&["Parameters", "Buses"], "a UnitCommitment.jl instance", TO_TABLES),
    (&["bus", "gen", "per_unit"], "a PowerModels.jl case", TO_MATPOWER),
    (&["bus", "gen", "branch"], "a MATPOWER case saved as JSON", TO_MATPOWER),
    (&["_module", "_class"], "a pandapower network", TO_MATPOWER),
    (&["elements", "system"], "an Egret model", TO_TABLES),
    (&["network", "time_series_input"], "a GO Competition case", TO_TABLES),
    (&["data_format_version", "data"], "a PowerSystems.jl system", TO_TABLES),
    (&["grid", "solution"], "an OPFData example", TO_TABLES),
];
const PGLIB_UC_KEYS: [&str; 2] = ["time_periods", "thermal_generators"];

/// What to tell the user, if `text` is whole JSON and plainly no PGLib-UC case.
pub(super) fn describe(text: &str) -> Option<String> {
    serde_json::from_str::<IgnoredAny>(text).ok()?;
    let keys: BTreeMap<String, IgnoredAny> = serde_json::from_str(text).unwrap_or_default();
    if PGLIB_UC_KEYS.iter().any(|&key| keys.contains_key(key)) {
        return None;
    }
    Some(match FORMATS.iter().find(|(marks, ..)| marks.iter().all(|&key| keys.contains_key(key))) {
        Some((_, what, fix)) => format!("this is {what}, which is another format than PGLib-UC. {fix}"),
        None => format!(
            "this JSON is in another format than PGLib-UC, which has the keys {}. {TO_TABLES}",
            PGLIB_UC_KEYS.join(" and ")
        ),
    })
}
