//! Generator and line tables.

use super::*;
use crate::model::{Cost, HourlyRamp, Series};

pub const SCENARIO: &str = "format = 1\n[system]\ngenerators = \"units.csv\"\n[demand]\nmw = [420, 590]\n";
const CLEAN: &str = "name,capacity_mw,ramp_mw_per_hour,cost_linear\nG1,1200,,25.5\nG2,500,60,30\n";

fn load(table: &str, more_toml: &str) -> Result<Loaded> {
    load_files(&[("scenario.toml", format!("{SCENARIO}{more_toml}")), ("units.csv", table.into())])
}

#[test]
fn an_empty_ramp_cell_is_unlimited_and_a_zero_is_zero() {
    let units = load(&patched(CLEAN, ",60,", ",0,"), "").unwrap().scenario.generators;
    assert_eq!(
        (units.raw[0].ramp_mw_per_hour, units.raw[1].ramp_mw_per_hour),
        (HourlyRamp::UNLIMITED, HourlyRamp { up: 0.0, down: 0.0 })
    );
    assert_eq!((units.raw[0].capacity_mw(), &units.raw[0].cost), (1200.0, &Cost::polynomial(25.5, 0.0)));
}

#[test]
fn saved_forms_read_like_the_clean_table() {
    let clean = load(CLEAN, "").unwrap().scenario;
    for table in [
        "name;capacity_mw;ramp_mw_per_hour;cost_linear\nG1;1.200;;25,5\nG2;500;60;30\n",
        "sep=;\nname;capacity_mw;ramp_mw_per_hour;cost_linear\nG1;1\u{a0}200,0;;25,50 €\nG2;500;60;30\n",
        "name\tcapacity_mw\tramp_mw_per_hour\tcost_linear\nG1\t1200\t\t25.5\nG2\t500\t60\t30",
        "name,capacity_mw,ramp_mw_per_hour,cost_linear\nG1,\"1,200\",,$25.50\nG2,5E+02,60,+30\n",
        "Our fleet, 2024\nName,Smith\n,,,\n\nname,capacity_mw,ramp_mw_per_hour,cost_linear\n\nG1,1200,,25.5\n,,,\nG2,500,60,30\n \n",
        " Name , CAPACITY (MW) , Ramp [MW/hr] , \"Cost ($/MWh)\"\n G1 , 1200 ,  , 25.5 \n \"G2\" , 500 , 60 , 30\n",
        "Generator,\"Capacity\n(GW)\",Ramp rate (MW/min),Marginal cost (EUR/MWh)\nG1,1.2,unlimited,25.5\nG2,0.5,1,30\n",
        ",cost_linear,Fuel,name,capacity_mw,ramp_mw_per_hour,,\n0,25.5,coal,G1,1200,inf,,\n1,30,gas,G2,500,60,,\n",
        "name,capacity,ramp,Cost ($/MWh)\n-,GW,[MW/min],$/MWh\nG1,1.2,,25.5\nG2,0.5,1,30\n",
        "# Made up\nname,capacity_mw,ramp_mw_per_hour,cost_linear\nG1,1200,,25.5\n# G9,1,1,1\nG2,500,60,30\n",
    ] {
        let loaded = load(table, "").unwrap_or_else(|error| panic!("{table}: {error}"));
        assert_eq!((loaded.scenario, loaded.warnings), (clean.clone(), vec![]), "{table}");
    }
}

#[test]
fn a_column_map_names_other_headings_and_silences_the_unused() {
    let table = "Plant,\"Size\n(MW)\",Speed,Bid,Built\nG1,1200,,25.5,1970\nG2,500,60,30,2001\n";
    let map = "[columns.generators]\nname = \"plant\"\ncapacity_mw = \"Size\"\nramp_mw_per_hour = \"Speed\"\n\
               cost_linear = \"Bid\"\n";
    let loaded = load(table, map).unwrap();
    assert_eq!(loaded.scenario, load(CLEAN, "").unwrap().scenario);
    assert_mentions(&loaded.warnings, "not used: \"Built\"");
    assert_eq!(load(table, &format!("{map}ignore = [\"Built\"]")).unwrap().warnings, [""; 0]);
    assert_refused(load(table, &patched(map, "Speed", "Sped")), &["scenario.toml, line 9", "Did you mean \"Speed\""]);
}

#[test]
fn a_cell_holds_steps_or_limits_by_interval() {
    let table = "name,capacity_mw,cost_linear,cost_steps\nWind,100|80,0,\n'=G2,500,,200@30|500@42\n";
    let units = load(table, "").unwrap().scenario.generators;
    assert_eq!(units.raw[0].capacity_mw, Series::ByInterval(vec![100.0, 80.0]));
    assert_eq!((units.raw[1].name(), &units.raw[1].cost), ("=G2", &Cost::stepped([(200.0, 30.0), (500.0, 42.0)])));
}

#[test]
fn a_number_that_could_be_two_is_refused_until_the_mark_is_stated() {
    let table = "name;capacity_mw;cost_linear\nG1;1.200;25\n";
    assert_refused(load(table, ""), &["units.csv, line 2", "ambiguous", "1.2 or 1200", "decimal ="]);
    for (mark, capacity) in [(".", 1.2), (",", 1200.0)] {
        let loaded = load(table, &format!("[columns.generators]\ndecimal = \"{mark}\"")).unwrap();
        assert_eq!(loaded.scenario.generators.raw[0].capacity_mw(), capacity);
    }
}

#[test]
fn a_doubtful_table_is_refused_at_its_line() {
    for (from, to, line, cause) in [
        ("ramp_mw_per_hour", "rmap_mw_per_hour", 1, "Did you mean ramp_mw_per_hour"),
        ("ramp_mw_per_hour", "max ramp", 1, "Did you mean ramp_mw_per_hour"),
        ("ramp_mw_per_hour", "Ramp (%)", 1, "units.ramp_mw_per_hour"),
        ("ramp_mw_per_hour", "Capacity MW", 1, "could both be capacity_mw"),
        ("linear\n", "linear\n,kW,,\n", 1, "cannot convert"),
        ("capacity_mw", "size", 1, "no column capacity_mw"),
        ("1200", "1,200", 2, "more cells than the header"),
        ("1200,,", "1200,", 2, "has 3 cells"),
        ("1200", "#N/A", 2, "not a finite number"),
        ("1200", "1200 kW", 2, "without a unit"),
        ("1200", "", 2, "capacity_mw is missing"),
        ("25.5", "", 2, "cost_linear is empty"),
        ("25.5", "NaN", 2, "cost_linear is empty"),
        (",30", ",\"30,5\"", 3, "does not fit this file's decimal point"),
        ("G1", "\"G1", 2, "quote"),
        ("G2", "Total", 3, "sum of the others"),
        ("60,30\n", "60,30\nTotal fleet,1700,,28\n", 4, "sum of the others"),
    ] {
        assert_refused(load(&patched(CLEAN, from, to), ""), &[cause, &format!("units.csv, line {line}:")]);
    }
    assert_refused(load("PK\x03\x04", ""), &["save the sheet as CSV"]);
    assert_refused(load("\n", ""), &["units.csv", "empty"]);
}

#[test]
fn other_tools_headings_keep_their_units() {
    let clean = load(&patched(CLEAN, "G2,500,60", "G2,500,125"), "").unwrap().scenario;
    for (table, map) in [
        (
            "name,p_nom,p_max_pu,ramp_limit_up,ramp_limit_down,marginal_cost\nG1,2400,0.5,,,25.5\nG2,500,1,0.25,0.25,30\n",
            "",
        ),
        ("name,p_nom,ramp_limit_up,cost\nG1,1200,,25.5\nG2,500,0.25,30\n", "ramp_mw_per_hour = \"ramp_limit_up\""),
        ("name,PMAX,RAMP_30,GEN_STATUS,cost\nG1,1200,0,1,25.5\nG9,1,0,0,1\nG2,500,62.5,1,30\n", ""),
        ("GEN UID,PMax MW,Ramp (%/h),Bid (c/kWh)\nG1,1200,NA,2.55\nG2,500,25,3\n", "cost_linear = \"Bid\""),
        ("name,Bus ID,status,Pmax,ramp,cost\nG1,101,0,1200,,25.5\nG2,102,1,500,125,30\n", ""),
        ("name,size,ramp,cost\nG1,1.2,,25.5\nG2,0.5,125,30\n", "capacity_mw = \"size\"\nunits.capacity_mw = \"GW\""),
    ] {
        let loaded =
            load(table, &format!("[columns.generators]\n{map}")).unwrap_or_else(|error| panic!("{table}: {error}"));
        assert_eq!(loaded.scenario, clean, "{table}");
    }
    let fuel = "name,capacity_mw,Fuel Price $/MMBTU\nG1,1200,2.1\n";
    assert_refused(load(fuel, "[columns.generators]\ncost_linear = \"Fuel Price\""), &["cannot be cost_linear"]);
}

#[test]
fn batteries_and_flexible_loads_read_from_tables_as_from_toml() {
    let toml = "[[storage]]\nname = \"B\"\npower_mw = 25\nenergy_mwh = 50\ninitial_mwh = 20\ncharge_efficiency = 0.9\n\
                cost = 2\n[[flexible_load]]\nname = \"L1\"\nmax_mw = [40, 30]\nvalue = { steps = [[15, 60], [40, 25]] }\n\
                [[flexible_load]]\nname = \"L2\"\nmax_mw = 5\nvalue = 45\n";
    let wanted = load(CLEAN, toml).unwrap().scenario;
    let scenario = patched(SCENARIO, "[demand]", "storage = \"storage.csv\"\nflexible_loads = \"loads.csv\"\n[demand]");
    let loads = "Name;Max (MW);Value ($/MWh);value_steps\nL1;40|30;;15@60|40@25\nL2;5;45,0;NA\n";
    for storage in [
        "name,power_mw,energy_mwh,initial_mwh,charge_efficiency,cost,stored_value\nB,25,50,20,0.9,2,expected\n",
        "Battery,Capacity (kW),Capacity (MWh),Initial SoC (%),Charge efficiency (%),Wear cost\nB,25000,50,40,90,2\n",
        "name,p_nom,max_hours,state_of_charge_initial,efficiency_store,marginal_cost\nB,25,2,20,0.9,2\n",
    ] {
        let files =
            [("scenario.toml", &*scenario), ("units.csv", CLEAN), ("storage.csv", storage), ("loads.csv", loads)];
        let loaded = load_files(&files).unwrap_or_else(|error| panic!("{storage}: {error}"));
        assert_eq!((loaded.scenario, loaded.warnings), (wanted.clone(), vec![]), "{storage}");
    }
}
