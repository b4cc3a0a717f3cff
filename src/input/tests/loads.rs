//! Load files.

use super::*;

const UNIT: &str = "[[generator]]\nname = \"G1\"\ncapacity_mw = 500\ncost = 30\n";
const TWO_BUSES: &str = "bus = \"north\"\n[[line]]\nfrom = \"north\"\nto = \"south\"\nreactance = 0.1\n";

/// `more` follows the generator's keys, and `demand` the load file's name.
fn load_with(table: &str, more: &str, demand: &str) -> Result<Loaded> {
    let scenario = format!("format = 1\n{UNIT}{more}\n[demand]\nfile = \"load.csv\"\n{demand}");
    load_files(&[("scenario.toml", scenario), ("load.csv", table.into())])
}

#[track_caller]
fn samples(table: &str, more: &str) -> Vec<Vec<f64>> {
    let loaded = load_with(table, more, "").unwrap_or_else(|error| panic!("{table}: {error}"));
    loaded.scenario.demand.samples.into_iter().map(|profile| profile.mw).collect()
}

/// A one-bus file whose loads count its rows from 1.
fn counted(heading: &str, times: impl IntoIterator<Item = impl std::fmt::Display>) -> String {
    let rows = times.into_iter().zip(1..).map(|(time, mw)| format!("{time},{mw}\n"));
    format!("{heading},load\n{}", rows.collect::<String>())
}

fn counting(from: u32, to: u32) -> Vec<f64> {
    (from..=to).map(f64::from).collect()
}

#[test]
fn wide_and_long_forms_agree() {
    for table in [
        "north,south\n10,20\n11,21\n",
        "interval,North (MW),SOUTH_MW\n2,11,21\n1,10,20\n",
        "north,Temperature (F),south,Price\n10,31,20,45.5\n11,30,21,40\n",
        ",north,south,Total\n0,10,20,30\n1,11,21,32\n",
        "Load by zone\n\ntime;north;south\n00:00;10,0;20\n01:00;11;21\n",
        "hour,north,south\n,MWh,kWh\n1,10,20000\n2,11,21000\n",
        "hour,Area,Demand (MWh)\n1,north,10\n1,south,20\n2,north,11\n2,south,21\n",
        "sample,interval,bus,mw\n1,1,north,10\n1,1,south,20\n1,2,north,11\n1,2,south,21\n",
        "Time Stamp,Zone,Load (kW)\n2024-01-15 00:00,NORTH,10000\n2024-01-15 01:00,NORTH,11000\n\
         2024-01-15 00:00,SOUTH,20000\n2024-01-15 01:00,SOUTH,21000\n",
    ] {
        assert_eq!(samples(table, TWO_BUSES), [[10.0, 20.0, 11.0, 21.0]], "{table}");
    }
    let mapped = format!("{TWO_BUSES}[columns.demand]\nhour = \"Std\"\nbuses = {{ north = \"N\", south = \"S\" }}");
    assert_eq!(samples("Std,S,N\n2,21,11\n1,20,10\n", &mapped), [[10.0, 20.0, 11.0, 21.0]]);
}

#[test]
fn every_way_of_telling_the_time_gives_one_series() {
    for (heading, times) in [
        ("timestamp", ["2024-01-31T23:00:00Z", "2024-02-01T00:00:00Z", "2024-02-01T01:00:00.000Z"]),
        ("timestamp", ["2024-01-31 23:00-05:00", "2024-02-01 06:00+01:00", "2024-02-01 11:30 +0530"]),
        ("when", ["1/31/2024 11:00 PM", "2/1/2024 12:00 AM", "2/1/2024 1:00 AM"]),
        ("Datum", ["31.01.2024 23:00", "01.02.2024 00:00", "01.02.2024 01:00"]),
        ("time", ["31-Jan-24 23:00", "01-Feb-24 00:00", "01-Feb-24 01:00"]),
        ("time", ["20240131T230000", "20240201T000000", "20240201T010000"]),
        ("time", ["23:00", "00:00", "01:00"]),
        ("time", ["45322.958333", "45323", "45323.041667"]),
        ("timestamp", ["1706742000", "1706745600", "1706749200"]),
        ("Date,Hour Ending", ["01/31/2024,24", "02/01/2024,1", "02/01/2024,2"]),
        ("Date,HourEnding", ["2024-01-31,24:00", "2024-02-01,01:00", "2024-02-01,02:00"]),
        ("date,hour", ["2024-01-31,23", "2024-02-01,0", "2024-02-01,1"]),
        ("Year,Month,Day,Period", ["2024,1,31,24", "2024,2,1,1", "2024,2,1,2"]),
        ("HE", ["HE01", "HE02", "HE03"]),
    ] {
        assert_eq!(samples(&counted(heading, times), ""), [counting(1, 3)], "{times:?}");
    }
    assert_eq!(samples("time,load\n2024-01-01 02:00,3\n2024-01-01 01:00,2\n2024-01-01 00:00,1", ""), [counting(1, 3)]);
}

#[test]
fn days_of_23_and_25_hours_keep_every_hour_once() {
    let spring = || (0..24).filter(|&hour| hour != 2);
    let autumn = || [0, 1].into_iter().chain(1..24);
    let offset = |row: usize, before: i32, after: i32| if row < 2 { before } else { after };
    let days: [(&str, Vec<String>); 7] = [
        ("time", spring().map(|hour| format!("2024-03-10 {hour}:00")).collect()),
        ("time", autumn().map(|hour| format!("2024-11-03 {hour}:00")).collect()),
        ("time", spring().enumerate().map(|(i, h)| format!("2024-03-10T{h:02}:00-0{}:00", offset(i, 5, 4))).collect()),
        ("time", autumn().enumerate().map(|(i, h)| format!("2024-11-03T{h:02}:00-0{}:00", offset(i, 4, 5))).collect()),
        ("date,hour ending", spring().map(|hour| format!("2024-03-10,{}", hour + 1)).collect()),
        ("date,hour ending", autumn().map(|hour| format!("2024-11-03,{}", hour + 1)).collect()),
        (
            "date,hour ending",
            (1..=25).map(|hour| format!("2024-11-03,{hour}")).chain(["2024-11-04,1".into()]).collect(),
        ),
    ];
    for (heading, times) in days {
        let loaded = load_with(&counted(heading, &times), "", "").unwrap();
        assert_eq!(loaded.scenario.demand.samples[0].mw, counting(1, times.len() as u32), "{times:?}");
        assert_mentions(&loaded.warnings, "change of the clocks");
    }
    let weekday = counted("time", spring().map(|hour| format!("2024-03-11 {hour}:00")));
    assert_refused(load_with(&weekday, "", ""), &["load.csv, line 4", "gap"]);
    let utc = counted("Time (UTC)", spring().map(|hour| format!("2024-03-10 {hour}:00")));
    assert_refused(load_with(&utc, "", ""), &["load.csv, line 4", "gap"]);
}

#[test]
fn a_long_series_is_cut_into_days_that_look_ahead_to_the_next() {
    let dated = counted("time", (0..50).map(|hour| format!("2024-01-{} {}:00", 20 + hour / 24, hour % 24)));
    let days = [counting(1, 27), counting(25, 50)];
    assert_eq!(samples(&dated, ""), days);
    let loaded = load_with(&dated, "", "").unwrap();
    assert_eq!(loaded.scenario.market.intervals, 24);
    assert_mentions(&loaded.warnings, "cut into 2 days of 24 intervals");
    assert_eq!(load_with(&dated, "", "cut_into_days = false").unwrap().scenario.market.intervals, 50);

    let numbered = counted("interval", 1..=50);
    assert_eq!(samples(&numbered, ""), [counting(1, 50)]);
    assert_eq!(load_with(&numbered, "", "cut_into_days = true").unwrap().scenario, loaded.scenario);
}

#[test]
fn samples_play_in_the_order_of_their_numbers() {
    assert_eq!(samples("sample,load\n2,3\n2,4\n1,1\n1,2\n", ""), [[1.0, 2.0], [3.0, 4.0]]);
    assert_eq!(samples("day,hour,load\n1,1,1\n1,2,2\n2,1,3\n2,2,4\n", ""), [[1.0, 2.0], [3.0, 4.0]]);
}

#[test]
fn a_broken_series_is_refused_at_its_row() {
    let at = |times: &[&str]| counted("time", times.iter().map(|time| format!("2024-01-15 {time}")));
    for (table, line, cause) in [
        (at(&["00:00", "01:00", "03:00"]), 4, "gap"),
        (at(&["00:00", "01:00", "01:00", "02:00"]), 4, "duplicate of line 3"),
        (at(&["00:00", "00:15", "00:30"]), 3, "interval_minutes = 60. Set it to 15"),
        (at(&["00:00", "01:00", "02:10"]), 4, "70 minutes after"),
        (at(&["00:00", "01:00+01:00"]), 3, "offset"),
        (at(&["00:00", "01:61"]), 3, "not a real date or time"),
        (counted("interval", [1, 2, 4]), 4, "gap"),
        (counted("interval", [1, 2, 2]), 4, "duplicate"),
        (counted("interval", [2, 3]), 2, "the first is missing"),
        (counted("sample", [1, 3]), 3, "sample 3 follows sample 1"),
        (counted("sample", [1, 1, 2]), 4, "sample 2 has 1 intervals"),
        ("interval,load\n1,5\n2,\n3,5\n".into(), 3, "is empty"),
        ("load\n5\n\n5\n5\n".into(), 3, "is empty"),
        ("bus,mw\n\"a\tb\",5\n".into(), 2, "on one line"),
        ("420\n590\n".into(), 1, "header row"),
    ] {
        assert_refused(load_with(&table, "", ""), &[cause, &format!("load.csv, line {line}:")]);
    }
    for (table, line, cause) in [
        ("north,suoth\n1,2\n", 1, "Did you mean \"south\""),
        ("north,NORTH\n1,2\n", 1, "two columns"),
        ("intervall,north\n1,2\n", 1, "Did you mean \"interval\""),
        ("interval,load\n1,2\n", 1, "names no bus"),
        ("interval,bus,mw\n1,north,1\n1,south,1\n2,north,1\n", 4, "\"south\" has none"),
    ] {
        assert_refused(load_with(table, TWO_BUSES, ""), &[cause, &format!("load.csv, line {line}:")]);
    }
}

#[test]
fn energy_stands_for_power_only_in_hourly_data() {
    let quarter_hours = "[market]\ninterval_minutes = 15";
    assert_eq!(samples("Load (MW)\n5\n", quarter_hours), [[5.0]]);
    assert_refused(load_with("Load (MWh)\n5\n", quarter_hours, ""), &["load.csv, line 1", "could hold MW or MWh"]);
}
