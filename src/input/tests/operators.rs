//! Made-up loads in the layouts that operators publish.

use super::*;

const UNIT: &str = "[[generator]]\nname = \"G1\"\ncapacity_mw = 50000\ncost = 30\n";

/// A market of `minutes` intervals at `buses`, with the lines of `map` under `[columns.demand]`.
fn load(table: &str, minutes: u32, buses: &[&str], map: &str) -> Result<Loaded> {
    let bus = buses.first().map_or(String::new(), |bus| format!("bus = {bus:?}\n"));
    let line = |pair: &[&str]| format!("[[line]]\nfrom = {:?}\nto = {:?}\nreactance = 1\n", pair[0], pair[1]);
    let lines: String = buses.windows(2).map(line).collect();
    let scenario = format!(
        "format = 1\nmarket.interval_minutes = {minutes}\ndemand.file = \"load.csv\"\n{UNIT}{bus}{lines}[columns.demand]\n{map}"
    );
    load_files(&[("scenario.toml", scenario), ("load.csv", table.into())])
}

#[track_caller]
fn demand(table: &str, minutes: u32, buses: &[&str], map: &str) -> Vec<f64> {
    let loaded = load(table, minutes, buses, map).unwrap_or_else(|error| panic!("{table}\n{error}"));
    loaded.scenario.demand.samples.into_iter().flat_map(|profile| profile.mw).collect()
}

fn counting(to: u32) -> Vec<f64> {
    (1..=to).map(f64::from).collect()
}

#[test]
fn ercot() {
    let native = "Hour Ending,COAST,WEST,ERCOT\n11/05/2023 01:00,\"1,000.5\",20,\"1,020.5\"\n\
                  11/05/2023 02:00 DST,1002,22,1024\n11/05/2023 02:00,1001,21,1022\n11/05/2023 03:00,1003,23,1026\n";
    assert_eq!(demand(native, 60, &["COAST", "WEST"], ""), [1000.5, 20.0, 1001.0, 21.0, 1002.0, 22.0, 1003.0, 23.0]);
    assert_eq!(demand(native, 60, &[], ""), [1020.5, 1022.0, 1024.0, 1026.0]);
    assert_eq!(demand(native, 60, &[], "mw = \"WEST\""), [20.0, 21.0, 22.0, 23.0]);

    let mut quarters = "DeliveryDate,DeliveryHour,DeliveryInterval,Load,DSTFlag\n11/03/2024,1,4,1,N\n".to_owned();
    for quarter in 1..=4 {
        quarters += &format!("11/03/2024,2,{quarter},{},Y\n11/03/2024,2,{quarter},{},N\n", quarter + 5, quarter + 1);
    }
    quarters += "11/03/2024,3,1,10,N\n";
    assert_eq!(demand(&quarters, 15, &[], ""), counting(10));
    assert_refused(load(&quarters, 60, &[], ""), &["counts 4 intervals in an hour", "Set it to 15"]);
    let spring = "OperDay,HourEnding,TOTAL,DSTFlag\n03/10/2024,01:00,1,N\n03/10/2024,02:00,2,N\n03/10/2024,04:00,3,N\n";
    assert_eq!(demand(spring, 60, &[], ""), counting(3));
}

#[test]
fn nyiso() {
    let row = |time: &str, zone: &str, mw: u32| {
        let stamp = format!("\"11/03/2024 {time}\",\"{zone}\"");
        format!("{stamp},\"CAPITL\",61757,{mw}\n{stamp},\"N.Y.C.\",61761,{}\n", 10 * mw)
    };
    let rows =
        [row("00:00:00", "EDT", 1), row("01:00:00", "EST", 3), row("01:00:00", "EDT", 2), row("02:00:00", "EST", 4)];
    let table = format!("\"Time Stamp\",\"Time Zone\",\"Name\",\"PTID\",\"Integrated Load\"\n{}", rows.concat());
    assert_eq!(demand(&table, 60, &["CAPITL", "N.Y.C."], ""), [1.0, 10.0, 2.0, 20.0, 3.0, 30.0, 4.0, 40.0]);
    assert_refused(load(&table, 60, &[], ""), &["duplicate", "keep = { \"Name\" = \"CAPITL\" }"]);
    assert_eq!(demand(&table, 60, &[], "keep = { Name = \"CAPITL\" }"), counting(4));
    assert_eq!(demand(&table, 60, &[], "buses.system = [\"CAPITL\", \"N.Y.C.\"]"), [11.0, 22.0, 33.0, 44.0]);
    assert_refused(load(&table, 60, &["CAPITL"], ""), &["line 3", "\"N.Y.C.\" in column \"Name\" is no bus"]);
}

#[test]
fn pjm() {
    let rows = [("4", "12", 1), ("6", "1", 3), ("5", "1", 2), ("7", "2", 4)].map(|(utc, local, mw)| {
        let stamp = format!("11/3/2024 {utc}:00:00 AM,11/3/2024 {local}:00:00 AM");
        format!("{stamp},RFC,AEP,APCO,{mw},True\n{stamp},RFC,AEP,OPCO,10,True\n{stamp},RTO,RTO,RTO,{},False\n", mw + 10)
    });
    let table = "datetime_beginning_utc,datetime_beginning_ept,nerc_region,zone,load_area,mw,is_verified\n";
    let table = table.to_owned() + &rows.concat();
    assert_eq!(demand(&table, 60, &["APCO", "OPCO"], ""), [1.0, 10.0, 2.0, 10.0, 3.0, 10.0, 4.0, 10.0]);
    assert_eq!(demand(&table, 60, &[], "keep.zone = \"RTO\""), [11.0, 12.0, 13.0, 14.0]);
    assert_refused(load(&table, 60, &[], ""), &["choose among \"AEP\", \"RTO\" with keep"]);
    assert_refused(load(&table, 60, &[], "keep.zone = \"AEP\""), &["differ in column \"load_area\""]);
}

#[test]
fn caiso() {
    let rows = [(9, 25, 3), (7, 1, 1), (10, 3, 4), (8, 2, 2)].map(|(utc, hour, mw)| {
        let times = format!("2024-11-03T{utc:02}:00:00-00:00,2024-11-03T{:02}:00:00-00:00", utc + 1);
        format!(
            "{times},0,2024-11-03,{hour},0,CA ISO-TAC,Total Actual Hourly Integrated Load,SYS_FCST_ACT_MW,3.8,{mw}\n"
        )
    });
    let header = "INTERVALSTARTTIME_GMT,INTERVALENDTIME_GMT,LOAD_TYPE,OPR_DT,OPR_HR,OPR_INTERVAL,TAC_AREA_NAME,LABEL,\
                  XML_DATA_ITEM,POS,MW\n";
    assert_eq!(demand(&(header.to_owned() + &rows.concat()), 60, &[], ""), counting(4));
    let local = "OPR_DT,OPR_HR,MW\n2024-11-03,1,1\n2024-11-03,2,2\n2024-11-03,3,4\n2024-11-03,25,3\n";
    assert_eq!(demand(local, 60, &[], ""), counting(4));
    let outlook = "Time,Day ahead forecast,Current demand,Demand response\n23:50,9,1,\n23:55,9,2,\n00:00,9,3,0\n";
    assert_eq!(demand(outlook, 5, &[], ""), counting(3));

    let across = |label: &str, cell: &dyn Fn(u32) -> String| {
        format!("{label},{}\n", (0..12).map(cell).collect::<Vec<_>>().join(","))
    };
    let chart = across("Series", &|at| format!("00:{:02}", 5 * at))
        + &across("Forecast", &|_| "9".into())
        + &across("Demand", &|at| (at + 1).to_string());
    assert_refused(load(&chart, 5, &[], ""), &["differ in column \"Series\""]);
    assert_eq!(demand(&chart, 5, &[], "keep.Series = \"Demand\""), counting(12));
}

#[test]
fn entso_e() {
    let header =
        "\"Time (CET/CEST)\",\"Day-ahead Total Load Forecast [MW] - BZN|XX\",\"Actual Total Load [MW] - BZN|XX\"\n";
    let day = |date: &str, rows: &[(u32, &str)]| {
        let row =
            |(hour, mw): &(u32, &str)| format!("\"{date} {hour:02}:00 - {date} {:02}:00\",\"9\",\"{mw}\"\n", hour + 1);
        header.to_owned() + &rows.iter().map(row).collect::<String>()
    };
    assert_eq!(
        demand(&day("31.03.2024", &[(1, "1"), (2, ""), (3, "2"), (4, "-"), (5, "-")]), 60, &[], ""),
        counting(2)
    );
    assert_eq!(demand(&day("27.10.2024", &[(1, "1"), (2, "2"), (2, "3"), (3, "4")]), 60, &[], ""), counting(4));
    assert_refused(load(&day("30.03.2024", &[(1, "1"), (2, "N/A"), (3, "2")]), 60, &[], ""), &["line 3", "is empty"]);
    let newer = "MTU (CET/CEST),Area,Actual Total Load (MW),Day-ahead Total Load Forecast (MW)\n\
                 31/03/2024 01:30 - 31/03/2024 01:45,BZN|XX,1,9\n\
                 31/03/2024 01:45 (CET) - 31/03/2024 03:00 (CEST),BZN|XX,2,9\n\
                 31/03/2024 03:00 (CEST) - 31/03/2024 03:15 (CEST),BZN|XX,3,9\n";
    assert_eq!(demand(newer, 15, &[], ""), counting(3));
    assert_refused(load(newer, 60, &[], ""), &["Set it to 15"]);
    let finer_later = "time,load\n2024-01-01 00:00,1\n2024-01-01 01:00,2\n2024-01-01 01:15,2\n2024-01-01 02:00,3\n";
    assert_refused(load(finer_later, 60, &[], ""), &["line 4", "between two intervals"]);
}

#[test]
fn aemo() {
    let report = "C,NEMP.WORLD,DISPATCHIS,AEMO,PUBLIC,2024/07/01,00:05:10\n\
                  I,DISPATCH,PRICE,5,SETTLEMENTDATE,REGIONID,RRP\nD,DISPATCH,PRICE,5,\"2024/07/01 00:05:00\",NSW1,99\n\
                  I,DISPATCH,REGIONSUM,8,SETTLEMENTDATE,REGIONID,TOTALDEMAND,DISPATCHABLELOAD,LASTCHANGED\n\
                  D,DISPATCH,REGIONSUM,8,\"2024/07/01 00:05:00\",NSW1,1,7,\"2024/07/01 00:00:04\"\n\
                  D,DISPATCH,REGIONSUM,8,\"2024/07/01 00:05:00\",QLD1,2,7,\"2024/07/01 00:00:04\"\n\
                  D,DISPATCH,REGIONSUM,8,\"2024/07/01 00:10:00\",NSW1,3,7,\"2024/07/01 00:05:03\"\n\
                  D,DISPATCH,REGIONSUM,8,\"2024/07/01 00:10:00\",QLD1,4,7,\"2024/07/01 00:05:03\"\n\
                  C,\"END OF REPORT\",9\n";
    assert_eq!(demand(report, 5, &["NSW1", "QLD1"], ""), counting(4));
    let cells = |cell: &dyn Fn(u32) -> String| (1..=48).map(cell).collect::<Vec<_>>().join(",");
    let trace =
        format!("Year,Month,Day,{}\n2030,7,1,{}\n", cells(&|at| format!("{at:02}")), cells(&|at| at.to_string()));
    assert_eq!(demand(&trace, 30, &[], ""), counting(48));
    assert_refused(load(&trace, 60, &[], ""), &["a day of 48 intervals", "Set it to 30"]);
}

#[test]
fn test_systems_and_data_frames() {
    let regional = "Year,Month,Day,Period,1,2,3\n2020,1,1,1,1,2,3\n2020,1,1,2,4,5,6\n";
    assert_eq!(demand(regional, 60, &["1", "2", "3"], ""), counting(6));
    assert_eq!(demand(regional, 60, &[], "buses.system = [1, 2, 3]"), [6.0, 15.0]);
    assert_eq!(demand("snapshot,north load,south load\n0,1,2\n1,3,4\n", 60, &["north", "south"], ""), counting(4));
    assert_eq!(demand("hour,Total Load [kW] - north,Load south\n1,1000,2\n", 60, &["north", "south"], ""), counting(2));
    assert_eq!(
        demand(
            "time,utc_offset,load\n2024-11-03 00:00,-04:00,1\n2024-11-03 01:00,-05:00,3\n2024-11-03 01:00,-04:00,2\n",
            60,
            &[],
            ""
        ),
        counting(3)
    );
    assert_eq!(
        demand("time,load\n2024-11-03 01:00 EST,2\n2024-11-03 01:00 EDT,1\n2024-11-03 02:00 EST,3\n", 60, &[], ""),
        counting(3)
    );
    assert_mentions(
        &load("hour,load\n1,1\n3,3\n2,2\n4,4\n", 60, &[], "").unwrap().warnings,
        "line 4: hour 2 is out of order",
    );
    assert_eq!(demand("hour,1.0,2.0\n1,1,2\n", 60, &["1", "2"], ""), counting(2));
    let periods = (1..=48).map(|period| format!("2024-01-15,{period},{period}\n")).collect::<String>();
    assert_refused(load(&format!("date,period,load\n{periods}"), 60, &[], ""), &["up to 48 intervals", "set it to 30"]);
}

#[test]
fn a_unit_is_found_wherever_the_file_gives_it() {
    for table in [
        "hour,load_gw\n1,1.5\n",
        "hour,LoadGW\n1,1.5\n",
        "hour,GW demand\n1,1.5\n",
        "hour,Demand (1000 MW)\n1,1.5\n",
        "hour,Load [10 MW]\n1,150\n",
        "hour,value,value-units\n1,1.5,gigawatthours\n",
        "hour,load\n,GW\n1,1.5\n",
    ] {
        assert_eq!(demand(table, 60, &[], ""), [1500.0], "{table}");
    }
    for (table, cause) in [
        ("Load in GW\nhour,load\n1,1.5\n", "units.mw"),
        ("hour,Load (万kW)\n1,1.5\n", "units.mw"),
        ("hour,load_pu\n1,1.5\n", "cannot convert"),
    ] {
        assert_refused(load(table, 60, &[], ""), &[cause]);
        assert_eq!(demand(table, 60, &[], "units.mw = \"GW\""), [1500.0], "{table}");
    }
    assert_eq!(demand("A 5 GW system\nhour,load\n1,1.5\n", 60, &[], ""), [1.5]);
    assert_eq!(demand("Load (MWh)\n5\n", 15, &[], "units.mw = \"MWh\""), [20.0]);
}

#[test]
fn only_demand_becomes_demand() {
    for table in [
        "hour,load\n1,1\n2,2\nTotal,3\nAverage,1.5\n",
        "hour,load\n1,1\n2,2\n,3\n",
        "label,load\noff-peak,1\npeak,2\n",
        "hour,Load net of wind\n1,1\n2,2\n",
        "sample,load\nusual,1\ntotal eclipse,2\n",
        "sample,date,interval,load\n1,2024-01-01,1,1\n2,2024-07-01,1,2\n",
        "hour,load\n1,1\n2,2\nSource: made up\n",
        "hour,Price,Total Load,Wind\n1,9,1,9\n2,9,2,9\n",
    ] {
        assert_eq!(demand(table, 60, &[], ""), counting(2), "{table}");
    }
    assert_eq!(demand("hour,load,note\n1,1,\n2,2,\n3,2,peak\n", 60, &[], ""), [1.0, 2.0, 2.0]);
    for (table, cause) in [
        ("hour,RRP\n1,50\n", "holds demand"),
        ("hour,Clearing ($/MWh)\n1,50\n", "holds demand"),
        ("hour,ND,TSD\n1,50,60\n", "could each be the demand"),
        ("load\n1\n2\n3\n4\n5\n6\n21\n", "sum of the others"),
    ] {
        assert_refused(load(table, 60, &[], ""), &[cause]);
    }
}

#[test]
fn days_start_at_local_midnight_after_the_clocks_change() {
    let series = |dates: [&str; 3], hours: &[u32], offsets: Option<[u32; 2]>| {
        let whole: Vec<u32> = (0..24).collect();
        let days = dates.into_iter().zip([&whole[..], hours, &whole]);
        let rows = days.flat_map(|(date, hours)| hours.iter().map(move |hour| (date, hour))).enumerate();
        let row = |(index, (date, hour))| {
            let offset = offsets.map_or(String::new(), |offsets| format!("-0{}:00", offsets[usize::from(index >= 26)]));
            format!("{date} {hour}:00{offset},{}\n", 100 + hour)
        };
        "time,load\n".to_owned() + &rows.map(row).collect::<String>()
    };
    let short: Vec<u32> = (0..24).filter(|&hour| hour != 2).collect();
    let long: Vec<u32> = [0, 1].into_iter().chain(1..24).collect();
    let spring = ["2024-03-09", "2024-03-10", "2024-03-11"];
    let autumn = ["2024-11-02", "2024-11-03", "2024-11-04"];
    for table in [
        series(spring, &short, None),
        series(spring, &short, Some([5, 4])),
        series(autumn, &long, None),
        series(autumn, &long, Some([4, 5])),
    ] {
        let loaded = load(&table, 60, &[], "").unwrap();
        assert_eq!(loaded.scenario.demand.samples.iter().map(|day| day.mw[0]).collect::<Vec<_>>(), [100.0; 3]);
        assert_mentions(&loaded.warnings, "the clocks change on day 2");
    }
}

#[test]
fn more_ways_of_telling_the_time() {
    for (minutes, table) in [
        (60, "Date;Hours;Load\n15-07-2024;22 - 23;1\n15-07-2024;23 - 00;2\n16-07-2024;00 - 01;3\n"),
        (60, "date,hour,load\n2024-01-01,11 PM,1\n2024-01-02,12 AM,2\n,1 AM,3\n"),
        (60, "Date,Period,Load\n2024-07-15,23,1\n2024-07-15,24,2\n2024-07-15,1,3\nT,3 lines\n"),
        (60, "Date,HE,Load,Dup\n2024-11-03,1,1,N\n2024-11-03,2,3,Y\n2024-11-03,2,2,N\n"),
        (30, "Slot,Load MWh/h\n0000-0030,1\n0030-0100,2\n0100-0130,3\n"),
        (15, "Hour Ending,Minute,Load\n1,45,1\n1,0,2\n2,15,3\n"),
    ] {
        assert_eq!(demand(table, minutes, &[], ""), counting(3), "{table}");
    }
    assert_refused(load("MTU,load\n2024-07-15T00:00Z/2024-07-15T00:30Z,1\n", 60, &[], ""), &["Set it to 30"]);
    assert_refused(load("hour,load_w\n1,500\n", 60, &[], ""), &["units.mw"]);
    let unrepeated = load("time,Time Zone,load\n2024-11-03 01:00,EDT,1\n2024-11-03 02:00,EST,2\n", 60, &[], "");
    assert_mentions(&unrepeated.unwrap().warnings, "one may be missing");
}
