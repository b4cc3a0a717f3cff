//! `report.html`: what it shows, how large it grows, and how it behaves in a real browser.

use std::fs;

use serde_json::json;

use crate::browser::{Browser, Faults};
use crate::support::{Sandbox, numbers, project};

const HOSTILE: &str = "<script>alert(1)</script>";

/// A spike, a negative price, a unit that draws power, and names that are hard to draw.
const MARKET: &str = r#"
format = 1
[market]
window = 2
[demand]
mw = [300, 320, 700, 330, 310, 60, 280, 300]
noise = 0.01
[[generator]]
name = "<script>alert(1)</script>"
capacity_mw = 300
ramp_mw_per_hour = 80
cost = 20
[[generator]]
name = "=\"Long & </title></svg><img src=x.png>\" Generating Station of the Northern Region, unit 7"
capacity_mw = 200
ramp_mw_per_hour = 100
cost = 35
[[generator]]
name = "pump"
min_mw = -50
capacity_mw = 20
cost = 25
"#;

/// Each kind of study, with the titles of charts that its report must have.
const STUDIES: [(&str, &[&str]); 6] = [
    (
        "run --days 3 --log windows",
        &[
            "Dispatch on day 1",
            "Forecasts and plans",
            "The parts of TLMP",
            "The price that each unit is paid",
            "Mean profit by agent",
            "day by day",
        ],
    ),
    (
        "respond --agent '<script>alert(1)</script>' --days 2 --search-days 1 --budget 60",
        &["against its adder", "against its ramp_share", "by adder and ramp_share", "on each scored day"],
    ),
    (
        "tournament --entrants truthful,markup,bandit --days 2 --warm-up 3 --repetitions 2",
        &["Mean gain over truthful play", "settled play", "by entrant and rival", "by entrant and seat", "day by day"],
    ),
    ("equilibrium --days 1 --rounds 2 --budget 20", &["Exploitability by round", "adder by round", "ramp_share by"]),
    ("verify --days 2 --candidates 40 --searched 1", &["on which each claim holds", "The largest gain found"]),
    (
        "sweep --days 3 --vary market.window=1,2,one-shot --vary generator.<script>alert(1)</script>.cost=20,22",
        &["Uplift", "Lost opportunity cost", "Generator profit", "Operator surplus", "Price volatility"],
    ),
];

/// Runs `study` on `MARKET`, and returns its folder.
fn run_study<'a>(sandbox: &Sandbox, study: &'a str) -> &'a str {
    let (command, flags) = study.split_once(' ').unwrap();
    sandbox.write("market.toml", MARKET);
    sandbox.run(&format!("{command} market.toml {flags} --out {command}"));
    command
}

fn report(sandbox: &Sandbox, study: &str) -> String {
    sandbox.run(&format!("{study} --out result --overwrite"));
    sandbox.read("result/report.html")
}

/// The SVG of the first chart with `title` in its title.
fn chart<'a>(page: &'a str, title: &str) -> &'a str {
    let charts = page.match_indices("<svg ").map(|(at, _)| &page[at..at + page[at..].find("</svg>").unwrap() + 6]);
    let mut titled = charts.filter(|svg| svg.lines().next().unwrap().contains(title));
    titled.next().unwrap_or_else(|| panic!("no chart is titled {title:?}"))
}

/// Every piece of text in a chart, in the order of drawing.
fn texts(svg: &str) -> Vec<&str> {
    svg.split("<text ").skip(1).filter_map(|element| element.lines().nth(1)).collect()
}

/// The texts of charts that run off their chart's edge, or over another level text.
const MISPLACED: &str = r#"[...document.querySelectorAll("svg")].flatMap(svg => {
  const frame = svg.getBoundingClientRect();
  const boxes = [...svg.querySelectorAll("text")].map(text => [text, text.getBoundingClientRect()]);
  const isOut = a => a.left < frame.left || a.right > frame.right || a.top < frame.top || a.bottom > frame.bottom;
  const meet = (a, b) => a.left < b.right - 1 && b.left < a.right - 1 && a.top < b.bottom - 3 && b.top < a.bottom - 3;
  const isOver = (text, a) => !text.closest("g[transform]") && boxes.some(([other, b]) => other != text && meet(a, b));
  return boxes.filter(([text, a]) => a.width && (isOut(a) || isOver(text, a))).map(([text]) => text.textContent.trim());
})"#;

#[test]
fn every_report_has_its_charts_and_is_redrawn_to_the_byte() {
    let sandbox = Sandbox::new();
    for (study, titles) in STUDIES {
        let folder = run_study(&sandbox, study);
        let file = format!("{folder}/report.html");
        let page = sandbox.read(&file);
        titles.iter().for_each(|title| assert!(!chart(&page, title).contains("NaN"), "{study}: {title}"));
        assert!(!page.contains(HOSTILE), "{study}");
        fs::remove_file(sandbox.path(&file)).unwrap();
        sandbox.run(&format!("report {folder}"));
        assert!(sandbox.read(&file) == page, "{study}");
    }
}

#[test]
fn every_report_loads_cleanly_in_chromium_and_shows_names_as_text() {
    let (Some(mut browser), sandbox) = (Browser::start(), Sandbox::new()) else { return };
    for (study, _) in STUDIES {
        let page = sandbox.path(run_study(&sandbox, study)).join("report.html");
        assert_eq!(browser.open(&page), Faults::default(), "{study}");
        assert_eq!(browser.evaluate("[document.scripts.length, document.images.length]"), json!([1, 0]), "{study}");
        browser.evaluate("document.querySelectorAll('details').forEach(part => part.open = true)");
        assert!(browser.evaluate("document.body.innerText").as_str().unwrap().contains(HOSTILE), "{study}");
        assert_eq!(browser.evaluate(MISPLACED), json!([]), "{study}");

        let words = "document.querySelector('svg').textContent";
        let (shown, saved) = (browser.evaluate(words), browser.download("figure button"));
        assert_eq!(browser.open(&saved), Faults::default(), "{study}");
        assert_eq!(browser.evaluate("document.documentElement.tagName"), "svg", "{study}");
        assert_eq!(browser.evaluate(words), shown, "{study}");
    }
}

#[test]
fn the_browser_checks_catch_a_faulty_page() {
    let (Some(mut browser), sandbox) = (Browser::start(), Sandbox::new()) else { return };
    let chart = r#"<svg width="200" height="99"><text x="190" y="20">cut off</text><text x="9" y="50">fine</text>
        <text x="9" y="80">one</text><text x="12" y="82">other</text></svg>"#;
    sandbox.write("bad.html", format!("<!doctype html>{HOSTILE}<script>missing()</script><img src=x.png>{chart}"));
    let Faults { errors, requests, dialogs } = browser.open(&sandbox.path("bad.html"));
    assert!(errors.iter().any(|error| error.contains("missing is not defined")), "{errors:?}");
    assert!(matches!(&requests[..], [only] if only.ends_with("/x.png")), "{requests:?}");
    assert_eq!(dialogs, [r#""1""#]);
    assert!(!browser.evaluate("document.body.innerText").as_str().unwrap().contains(HOSTILE));
    assert_eq!(browser.evaluate(MISPLACED), json!(["cut off", "one", "other"]));
}

#[test]
fn the_charts_of_the_papers_example_show_its_worked_values() {
    let page = report(&Sandbox::new(), "run example-2");
    // G1 and then G2, each under lmp+loc and tlmp. G2 loses 250 on energy under LMP, which uplift repays.
    let texts = texts(chart(&page, "Profit by agent"));
    let panels: Vec<&[&str]> = texts.split(|text| ["From uplift", "Profit"].contains(text)).collect();
    let of_g2: Vec<&[&str]> = panels.iter().map(|texts| &texts[texts.len() - 2..]).collect();
    assert_eq!(of_g2, [["-250", "0"], ["250", "0"], ["0", "0"]]);
    // G2 runs 50, 90, 90, and never steps by its limit of 50. In example-1 it runs 40, 90, 90, and does.
    assert!(!chart(&page, "Dispatch").contains("ramp-up limit"));
    assert!(chart(&report(&Sandbox::new(), "run example-1"), "Dispatch").contains("ramp-up limit"));
}

#[test]
fn the_payoff_map_averages_each_entrants_gains_against_one_rival() {
    let sandbox = Sandbox::new();
    let page = report(&sandbox, "tournament ramp-withholding --rules lmp --entrants truthful,markup");
    let gains = numbers(&sandbox.rows("result/payoffs.csv"), &[("lineup", "markup|markup")], "gain");
    let (mean, texts) = ((gains[0] + gains[1]) / 2.0, texts(chart(&page, "by entrant and rival")));
    // The cells come last, and markup ranks first.
    let drawn: f64 = texts[texts.len() - 4].replace(',', "").parse().unwrap();
    assert!(mean > 1.0 && (drawn - mean).abs() < 0.01 * mean, "{texts:?} {mean}");
}

#[test]
fn the_manuals_image_is_what_the_product_draws() {
    let page = report(&Sandbox::new(), "respond price-taker --agent G3");
    let drawn = chart(&page, "against its adder");
    for title in ["lmp+loc, price-taker: gains $2.00", "tlmp, price-taker: no gain", "tlmp, price-maker: gains $1.60"] {
        assert!(texts(drawn).contains(&title), "{title}");
    }
    let kept = fs::read_to_string(project("docs/images/price-taker.svg")).unwrap();
    let fresh = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join("price-taker.svg");
    fs::write(&fresh, drawn).unwrap();
    assert!(kept.lines().eq(drawn.lines()), "copy {} to docs/images", fresh.display());
}

#[test]
fn a_rule_keeps_its_colour_whatever_it_is_compared_with() {
    let colour = |rules: &str, rule: &str| {
        let page = report(&Sandbox::new(), &format!("run example-1 --rules {rules}"));
        let bar = chart(&page, "Profit by agent").split_once(&format!("<title>{rule}</title>")).unwrap().1;
        bar.split_once("fill=").unwrap().1[..9].to_owned()
    };
    assert_eq!(colour("lmp,tlmp", "tlmp"), colour("tlmp,pab,lmp+mw", "tlmp"));
    assert_ne!(colour("lmp,lmp+mw", "lmp"), colour("lmp,lmp+mw", "lmp+mw"));
}

#[test]
fn large_studies_give_small_pages_that_say_what_was_pooled() {
    let sandbox = Sandbox::new();
    let unit =
        |at: u32| format!("[[generator]]\nname = \"U{at}\"\ncapacity_mw = 10\nramp_mw_per_hour = 4\ncost = {at}\n");
    let fleet: String = (1..=1_000).map(unit).collect();
    sandbox.write("fleet.toml", format!("format = 1\n[demand]\nmw = [4000, 6500, 7000, 3000]\n{fleet}"));
    let costs = (0..300).map(|cost| cost.to_string()).collect::<Vec<_>>().join(",");
    let grid =
        format!("sweep example-1 --days 1 --vary generator.G2.cost={costs} --vary generator.G1.cost=1,2,3,4,5,6,7");
    sandbox.write("long.toml", format!("format = 1\n[demand]\nmw = {:?}\n{}", [5; 2_000], unit(1)));
    for (study, notes) in [
        ("run long.toml", ["the first 336 of 2,000 intervals", "the first 150 of 336 rows"]),
        ("run fleet.toml", ["Of 1,000 units, these are the 9", "988 other agents"]),
        ("run example-2 --days 10000 --set demand.noise=0.05", ["mean of up to 200 days", "Of the first "]),
        (&grid, ["averages over the others", "average up to 2 neighbouring values"]),
    ] {
        let page = report(&sandbox, study);
        assert!(page.len() < 1_000_000, "{study}: {} bytes", page.len());
        notes.iter().for_each(|note| assert!(page.contains(note), "{study}: no {note:?}"));
    }
}

#[test]
fn a_report_says_why_a_chart_is_missing() {
    let sandbox = Sandbox::new();
    let page = report(&sandbox, "run duck-3 --log days");
    assert!(page.contains("--log days") && page.contains("Profit by agent") && !page.contains("Dispatch on day"));
    assert!(report(&sandbox, "respond price-taker --agent G3 --try adder=1").contains("Leave out --try"));
    assert!(report(&sandbox, "tournament example-1 --entrants truthful,markup").contains("No entrant learns"));
}

#[test]
fn a_damaged_or_foreign_folder_is_refused_and_keeps_its_report() {
    let sandbox = Sandbox::new();
    let page = report(&sandbox, "run duck-3");
    let refuse_with = |file: &str, (from, to): (&str, &str), words: &[&str]| {
        let (file, sound) = (format!("result/{file}"), sandbox.read(&format!("result/{file}")));
        assert!(sound.contains(from), "{file} has no {from}");
        sandbox.write(&file, sound.replace(from, to));
        sandbox.refuse("report result", words);
        sandbox.write(&file, sound);
    };
    refuse_with("profits.csv", ("coal", "cola"), &["profits.csv was altered", "run the study again"]);
    refuse_with("manifest.json", (r#""command": "run""#, r#""command": "auction""#), &["`auction`", "newer"]);
    refuse_with("manifest.json", (r#""command": "run""#, r#""command": "sweep""#), &["plan.vary is damaged"]);
    refuse_with("manifest.json", (r#""tlmp""#, r#""pab""#), &["profits.csv: line 5", "\"tlmp\" is not in the plan"]);
    refuse_with("manifest.json", ("}", ""), &["manifest.json is damaged"]);
    fs::remove_file(sandbox.path("result/intervals.csv")).unwrap();
    sandbox.refuse("report result", &["intervals.csv is missing"]);
    assert!(sandbox.read("result/report.html") == page);

    sandbox.write("other/report.html", "mine");
    sandbox.refuse("report other", &["not a truebid result folder"]);
    assert_eq!(sandbox.read("other/report.html"), "mine");
}
