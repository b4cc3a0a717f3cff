//! The columns of each kind of table, with their other names.

use super::layout::{Field, Layout};
use super::unit::Quantity::*;
use crate::model::limits::{MAX_DAY_CELLS, MAX_GENERATORS, MAX_LINES};

/// MATPOWER's headings, under which a limit of 0 is no limit.
pub(super) const ZERO_IS_UNLIMITED: [&str; 6] = ["ratea", "rateb", "ratec", "rampagc", "ramp10", "ramp30"];

const BUS: Field = Field::new("bus", Text, &["busname"]).elsewhere(&[("busid", ""), ("genbus", "")]);
const OWNER: Field = Field::new("owner", Text, &["ownername"]).hinted_by(&["owner", "agent"]);
const IN_SERVICE: Field = Field::new("in_service", Status, &["status", "genstatus", "brstatus", "active"]);

pub(crate) static GENERATORS: Layout = Layout {
    key: "generators",
    most_rows: MAX_GENERATORS,
    fields: &[
        Field::new("name", Text, &["generator", "generatorname", "unitname"]).elsewhere(&[
            ("genuid", ""),
            ("duid", ""),
            ("resourcename", ""),
            ("genname", ""),
        ]),
        BUS,
        OWNER,
        Field::new("capacity_mw", Power, &["capacity", "pmax"])
            .hinted_by(&["capacity"])
            .elsewhere(&[("pnom", ""), ("maxpmw", "")]),
        Field::new("min_mw", Power, &["min", "minimum", "pmin"])
            .hinted_by(&[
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
            ])
            .elsewhere(&[("pminpu", ""), ("minpmw", "")]),
        Field::new("ramp_mw_per_hour", Ramp, &["ramp", "ramprate", "ramplimit"]).hinted_by(&["ramp"]).elsewhere(&[
            ("rampagc", "MW/min"),
            ("ramp10", "MW/10min"),
            ("ramp30", "MW/30min"),
        ]),
        Field::new("ramp_up_mw_per_hour", Ramp, &["rampup", "rampuprate", "rampuplimit"])
            .hinted_by(&["rampup", "upramp"])
            .elsewhere(&[("ramplimitup", "pu/interval")]),
        Field::new("ramp_down_mw_per_hour", Ramp, &["rampdown", "rampdownrate", "rampdownlimit"])
            .hinted_by(&["rampd", "downramp"])
            .elsewhere(&[("ramplimitdown", "pu/interval")]),
        Field::new("initial_mw", Power, &["initial", "initialoutput"]).hinted_by(&["initial", "initmw"]),
        Field::new("cost_linear", Price, &["costlinear", "linearcost", "cost", "marginalcost"]).hinted_by(&["linear"]),
        Field::new("cost_quadratic", Quadratic, &["costquadratic", "quadraticcost"])
            .hinted_by(&["quad"])
            .elsewhere(&[("marginalcostquadratic", "")]),
        Field::new("cost_steps", Steps, &["coststeps"]).hinted_by(&["steps"]),
        Field::new("derating", Derating("capacity_mw"), &[]).elsewhere(&[("pmaxpu", "")]),
        IN_SERVICE,
    ],
    required: &[&["name"], &["capacity_mw"], &["cost_linear", "cost_quadratic", "cost_steps"]],
    alternatives: &[&["ramp_mw_per_hour", "ramp_up_mw_per_hour", "ramp_down_mw_per_hour"]],
};

pub(crate) static STORAGE: Layout = Layout {
    key: "storage",
    most_rows: MAX_GENERATORS,
    fields: &[
        Field::new("name", Text, &["battery", "storage", "storagename", "unitname"]).elsewhere(&[("duid", "")]),
        BUS,
        OWNER,
        Field::new("power_mw", Power, &["power", "pmax", "ratedpower", "powercapacity", "capacity"])
            .hinted_by(&["power"])
            .elsewhere(&[("pnom", "")]),
        Field::new("charge_mw", Power, &["charge", "chargepower", "maxcharge", "chargelimit"]),
        Field::new("discharge_mw", Power, &["discharge", "dischargepower", "maxdischarge", "dischargelimit"]),
        Field::new("energy_mwh", Energy, &["energy", "energycapacity", "maxenergy", "emax", "capacity"])
            .hinted_by(&["energy"])
            .elsewhere(&[("maxhours", "h"), ("duration", "h")]),
        Field::new("min_mwh", Energy, &["min", "minimum", "minenergy", "minimumenergy", "emin", "minsoc"])
            .hinted_by(&["minmwh", "minsoc", "socmin"]),
        Field::new("initial_mwh", Energy, &["initial", "initialenergy", "initialsoc"])
            .hinted_by(&["initial"])
            .elsewhere(&[("stateofchargeinitial", "")]),
        Field::new("charge_efficiency", Share, &["chargeefficiency", "chargingefficiency"])
            .hinted_by(&["eff", "roundtrip"])
            .elsewhere(&[("efficiencystore", "")]),
        Field::new("discharge_efficiency", Share, &["dischargeefficiency", "dischargingefficiency"])
            .hinted_by(&["dischargeeff"])
            .elsewhere(&[("efficiencydispatch", "")]),
        Field::new("cost", Price, &["cost", "wearcost", "marginalcost"]).hinted_by(&["wear", "degradation"]),
        Field::new("stored_value", PriceOr("expected"), &["storedvalue"]),
        IN_SERVICE,
    ],
    required: &[&["name"], &["power_mw", "charge_mw", "discharge_mw"], &["energy_mwh"], &["initial_mwh"]],
    alternatives: &[&["power_mw", "charge_mw", "discharge_mw"]],
};

pub(crate) static FLEXIBLE_LOADS: Layout = Layout {
    key: "flexible_loads",
    most_rows: MAX_GENERATORS,
    fields: &[
        Field::new("name", Text, &["load", "loadname", "unitname"]),
        BUS,
        OWNER,
        Field::new("max_mw", Power, &["max", "maximum", "capacity", "pmax"]).hinted_by(&["max", "capacity"]),
        Field::new("value", Price, &["value", "marginalvalue"]),
        Field::new("value_linear", Price, &["valuelinear", "linearvalue"]).hinted_by(&["linear"]),
        Field::new("value_quadratic", Quadratic, &["valuequadratic", "quadraticvalue"]).hinted_by(&["quad"]),
        Field::new("value_steps", Steps, &["valuesteps"]).hinted_by(&["steps"]),
        IN_SERVICE,
    ],
    required: &[&["name"], &["max_mw"], &["value", "value_linear", "value_steps"]],
    alternatives: &[],
};

pub(crate) static LINES: Layout = Layout {
    key: "lines",
    most_rows: MAX_LINES,
    fields: &[
        Field::new("from", Text, &["frombus"]).elsewhere(&[("fbus", ""), ("bus0", "")]),
        Field::new("to", Text, &["tobus"]).elsewhere(&[("tbus", ""), ("bus1", "")]),
        Field::new("reactance", Reactance, &["reactance", "x"]).elsewhere(&[("brx", "")]),
        Field::new("limit_mw", Rating, &["limit"])
            .hinted_by(&["limit", "rating", "ratea", "capacity", "max"])
            .elsewhere(&[("ratea", ""), ("snom", ""), ("contrating", "")]),
        Field::new("shift_mw", Shift, &["shift"])
            .hinted_by(&["shift"])
            .elsewhere(&[("angle", "degrees"), ("phaseshift", "degrees")]),
        Field::new("derating", Derating("limit_mw"), &[]).elsewhere(&[("smaxpu", "")]),
        IN_SERVICE,
    ],
    required: &[&["from"], &["to"], &["reactance"]],
    alternatives: &[],
};

/// The one column of demand in a long load file.
pub(crate) const LOAD: Field = Field::new("mw", Load, &["", "load", "demand", "system"])
    .elsewhere(&[("totaldemand", ""), ("operationaldemand", "")]);

/// A load file's other columns are buses, or times that need no heading to be known.
pub(crate) static DEMAND: Layout = Layout {
    key: "demand",
    most_rows: MAX_DAY_CELLS,
    fields: &[
        Field::new("sample", Text, &[]),
        Field::new("interval", Text, &["period", "settlementperiod"]).elsewhere(&[
            ("deliveryinterval", ""),
            ("oprinterval", ""),
            ("intervalnumber", ""),
            ("tradingperiod", ""),
            ("periodid", ""),
            ("quarter", ""),
            ("quarterhour", ""),
            ("snapshot", ""),
        ]),
        Field::new("date", Text, &[]),
        Field::new("year", Text, &[]),
        Field::new("month", Text, &[]),
        Field::new("day", Text, &[]),
        Field::new("time", Text, &["timestamp", "datetime", "intervalstart"]),
        Field::new("time_ending", Text, &["intervalend", "intervalending"]),
        Field::new("hour", Text, &["hr", "hours", "hourbeginning"]).elsewhere(&[
            ("deliveryhour", ""),
            ("oprhr", ""),
            ("operatinghour", ""),
            ("tradinghour", ""),
            ("hournumber", ""),
            ("hourofday", ""),
        ]),
        Field::new("hour_ending", Text, &["hourend", "hrend", "he"]),
        Field::new("minute", Text, &[]),
        Field::new("dst", Text, &[]),
        Field::new("bus", Text, &["zone", "node", "region"]),
        LOAD,
    ],
    required: &[],
    alternatives: &[],
};
