//! The columns of the generator, line and load tables, with their usual other names.

use super::field::Quantity::{self, Load, Power, Price, Quadratic, Ramp, Reactance, Steps, Text};
use super::field::{Field, Layout};

type Names = &'static [&'static str];

const fn field(key: &'static str, quantity: Quantity, names: Names, hints: Names) -> Field {
    Field { key, quantity, names, hints }
}

pub(crate) static GENERATORS: Layout = Layout {
    key: "generators",
    fields: &[
        field("name", Text, &["name", "generator", "generatorname", "unitname"], &[]),
        field("bus", Text, &["bus", "busname"], &[]),
        field("owner", Text, &["owner", "ownername"], &["owner", "agent"]),
        field("capacity_mw", Power, &["capacity", "pmax"], &["capacity"]),
        field(
            "min_mw",
            Power,
            &["min", "minimum", "pmin"],
            &[
                "minmw",
                "pmin",
                "minout",
                "minimumout",
                "mingen",
                "minimumgen",
                "minstable",
                "minload",
                "mincap",
                "minpower",
            ],
        ),
        field("ramp_mw_per_hour", Ramp, &["ramp", "ramprate", "ramplimit"], &["ramp"]),
        field("ramp_up_mw_per_hour", Ramp, &["rampup", "rampuprate", "rampuplimit"], &["rampup", "upramp"]),
        field("ramp_down_mw_per_hour", Ramp, &["rampdown", "rampdownrate", "rampdownlimit"], &["rampd", "downramp"]),
        field("initial_mw", Power, &["initial", "initialoutput"], &["initial", "initmw"]),
        field("cost_linear", Price, &["costlinear", "linearcost", "cost", "marginalcost"], &["linear"]),
        field("cost_quadratic", Quadratic, &["costquadratic", "quadraticcost"], &["quad"]),
        field("cost_steps", Steps, &["coststeps"], &["steps"]),
    ],
    required: &[&["name"], &["capacity_mw"], &["cost_linear", "cost_quadratic", "cost_steps"]],
    alternatives: &[&["ramp_mw_per_hour", "ramp_up_mw_per_hour", "ramp_down_mw_per_hour"]],
};

pub(crate) static LINES: Layout = Layout {
    key: "lines",
    fields: &[
        field("from", Text, &["from", "frombus"], &[]),
        field("to", Text, &["to", "tobus"], &[]),
        field("reactance", Reactance, &["reactance", "x"], &[]),
        field("limit_mw", Power, &["limit"], &["limit", "rating", "ratea", "capacity", "max"]),
        field("shift_mw", Power, &["shift"], &["shift"]),
    ],
    required: &[&["from"], &["to"], &["reactance"]],
    alternatives: &[],
};

/// Every other column of a load file is a bus.
pub(crate) static DEMAND: Layout = Layout {
    key: "demand",
    fields: &[
        field("sample", Text, &["sample"], &[]),
        field("interval", Text, &["interval", "period", "settlementperiod"], &[]),
        field("date", Text, &["date"], &[]),
        field("year", Text, &["year"], &[]),
        field("month", Text, &["month"], &[]),
        field("day", Text, &["day"], &[]),
        field("time", Text, &["time", "timestamp", "datetime", "intervalstart"], &[]),
        field("time_ending", Text, &["timeending", "intervalend", "intervalending"], &[]),
        field("hour", Text, &["hour", "hr", "hourbeginning"], &[]),
        field("hour_ending", Text, &["hourending", "hourend", "hrend", "he"], &[]),
        field("minute", Text, &["minute"], &[]),
        field("bus", Text, &["bus", "zone", "node", "region"], &[]),
        field("mw", Load, &["mw", "load", "demand", "system"], &[]),
    ],
    required: &[],
    alternatives: &[],
};
