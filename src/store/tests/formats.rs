use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::*;
use crate::runner::Batch;
use crate::store::cell::{push_cell, rounded};
use crate::store::rows::Rows;
use crate::study::Cell;

fn field(cell: Cell<'_>) -> String {
    let mut text = Vec::new();
    push_cell(&mut text, cell);
    String::from_utf8(text).unwrap()
}

#[test]
fn numbers_are_rounded_and_trimmed() {
    let cases = [(-0.0, "0"), (-4e-7, "0"), (-5e-7, "0"), (100.0, "100"), (-1.05, "-1.05"), (1e-6, "0.000001")];
    for (number, text) in cases.into_iter().chain([(9.9999996, "10"), (1e12, "1000000000000")]) {
        assert_eq!(field(number.into()), text);
    }
}

#[test]
fn fast_rounding_agrees_with_exact_rounding() {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    for _ in 0..50_000 {
        let number = random.random_range(-1.0..1.0) * 10_f64.powi(random.random_range(-8..14));
        for number in [number, ((number * 1e6).floor() + 0.5) / 1e6] {
            let exact: f64 = format!("{number:.6}").parse().unwrap();
            assert_eq!(field(number.into()).parse(), Ok(exact), "{number:?}");
            assert_eq!(rounded(number), exact, "{number:?}");
        }
    }
}

#[test]
fn exact_numbers_keep_every_digit_and_lists_stay_text() {
    assert_eq!(field(Cell::Exact(&[-(0.1 + 0.2)])), "-0.30000000000000004");
    assert_eq!(field(Cell::Exact(&[1e-9])), "1e-9");
    assert_eq!(field(Cell::Exact(&[-1.0, 30.0, -0.0])), "'-1:30:0");
}

#[test]
fn text_stays_text_and_reads_back() {
    let risky = ["=1+1", "+1", "-G", "@x", "\tx", "\rx", "  =x", " \tx", "'x", "=\"a\",b"];
    for text in risky.into_iter().chain(["G-1", "a,\"b\"\nc", "Ærø"]) {
        let line = field(text.into());
        let mut reader = csv::ReaderBuilder::new().has_headers(false).from_reader(line.as_bytes());
        let record = reader.records().next().unwrap().unwrap();
        assert_eq!(record[0].starts_with('\''), risky.contains(&text), "{text:?}");
        assert_eq!(original_text(&record[0]), text);
    }
}

#[test]
fn a_number_that_is_not_finite_fails_the_study() {
    for cell in [Cell::Number(f64::NAN), Cell::Exact(&[1.0, f64::INFINITY])] {
        let (_home, out, partial) = scratch();
        let study = hooked(1, |_, sink| {
            sink.row(UNUSED, &["G1".into(), cell]);
            Ok(())
        });
        assert_failed(run(&study, to(&out)), "unused.csv: b came out as");
        assert!(!out.exists() && !partial.exists());
    }
}

#[test]
fn a_result_holds_every_table_and_an_escaped_report() {
    let files = unbroken(2);
    assert_eq!(files[Path::new("steps.csv")], "job,name,value\n1,\"'=a,\nb\",0.25\n");
    assert_eq!(files[Path::new("total.csv")], "name,value\nsum,0.583333\n");
    assert_eq!(files[Path::new("unused.csv")], "a,b\n");
    let page = &files[Path::new("report.html")];
    assert!(page.contains("The sum is 0.58") && page.contains("&lt;script&gt;") && !page.contains("<script>"));
    let manifest: Manifest = serde_json::from_str(&files[Path::new("manifest.json")]).unwrap();
    assert_eq!(manifest.solver, SolverCounts { windows: 48, fallbacks: 1 });
    assert_eq!(manifest.scenario, inputs().scenario);
    assert!(files.keys().all(|path| manifest.file_names().iter().any(|name| path == Path::new(name))));
}

#[test]
fn manifests_open_with_fields_missing_or_added_but_not_when_foreign_or_newer() {
    let (home, out, _) = scratch();
    assert_refused(Manifest::read(&out), "there is no folder");
    assert_refused(Manifest::read(home.path()), "it has no manifest.json");
    let read = |text: &str| {
        fs::write(home.path().join("manifest.json"), text).unwrap();
        Manifest::read(home.path())
    };
    let sparse = read(r#"{"format": 1, "program": "truebid", "later": 0, "seed": 7}"#);
    assert_eq!(sparse.unwrap().seed, 7);
    assert_refused(read(r#"{"format": 2, "program": "truebid", "files": 3}"#), "newer truebid");
    assert_refused(read(r#"{"format": 1}"#), "truebid did not write");
    assert_refused(read(r#"{"format": 1, "#), "damaged");
    assert_refused(read(r#"{"format": 1, "program": "truebid", "files": [{"path": "../x"}]}"#), "lies outside");
}

#[test]
fn unreadable_or_missing_tallies_give_no_conclusion() {
    let plan = ToyPlan { jobs: 3 };
    for (text, words) in [("1\n2\n", "cover 2 jobs, not 3"), ("1\nx\n3\n", "cannot read")] {
        let mut lines = text.lines().map(|line| Ok(line.into()));
        assert_failed(plan.conclude_from(&mut lines, &mut Rows::new(&plan.tables())), words);
    }
}
