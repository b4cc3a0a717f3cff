//! `truebid tournament`: worked values, agreement with `run`, sampling, reproducibility and refusals.

use std::collections::BTreeMap;

use crate::support::{Row, Sandbox, assert_near, numbers};

/// Each unit can serve all 100 MW, so the cheaper offer takes the market and equal offers share it.
const DUOPOLY: &str = "format = 1
[demand]
mw = [100]
[[generator]]
name = 'A'
capacity_mw = 200
cost = 20
[[generator]]
name = 'B'
capacity_mw = 200
cost = 20
";

/// A earns the more the higher it bids, up to B's cost of 90.
fn with_a_dear_rival() -> String {
    DUOPOLY.replace("'B'\ncapacity_mw = 200\ncost = 20", "'B'\ncapacity_mw = 200\ncost = 90")
}

const NOISY: &str = "price-taker --set demand.noise=0.02 --set forecast.sigma=0.02";

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

fn texts<'a>(rows: &'a [Row], column: &str) -> Vec<&'a str> {
    rows.iter().map(|row| row.text(column)).collect()
}

#[test]
fn withholding_ramp_wins_250_under_lmp_and_ties_under_tlmp() {
    let sandbox = Sandbox::new();
    let ended =
        sandbox.run("tournament ramp-withholding --seats G2 --entrants ramp-withholding --rules lmp,tlmp --out t");
    let board = sandbox.rows("t/leaderboard.csv");
    assert_eq!(texts(&board, "entrant"), ["ramp-withholding", "truthful", "truthful", "ramp-withholding"]);
    assert_eq!(texts(&board, "rank"), ["1", "2", "1", "1"]);
    for column in ["gain", "gain_low", "gain_high"] {
        assert_near(&numbers(&board, &[], column), &[250.0, 0.0, 0.0, 0.0], 1e-6);
    }
    assert_eq!(texts(&board, "basis"), ["exact"; 4]);
    assert_near(&numbers(&sandbox.rows("t/regret.csv"), &[], "regret"), &[250.0, 0.0], 1e-6);
    // The second interval's price rises from 30 to 35, and G2 makes 40 MWh in place of G1 at 5 more each.
    let scoreboard = sandbox.rows("t/scoreboard.csv");
    assert_near(&numbers(&scoreboard, &[("rule", "lmp")], "excess_payment"), &[0.0, 2_950.0], 1e-6);
    assert_near(&numbers(&scoreboard, &[("rule", "lmp")], "excess_cost"), &[0.0, 200.0], 1e-6);
    assert!(ended.stderr.contains("2 market days"), "{}", ended.stderr);
    let said = ended.stdout.replace('\n', " ");
    for words in ["ramp-withholding wins, earning $250.00", "tlmp, no entrant beats", "Nothing is random"] {
        assert!(said.contains(words), "{said}");
    }
}

#[test]
fn a_duopoly_with_two_markups_is_a_prisoners_dilemma() {
    let sandbox = Sandbox::new();
    sandbox.write("duopoly.toml", DUOPOLY);
    sandbox.write("high.toml", "adder = 10");
    sandbox.write("low.toml", "adder = 8");
    sandbox.run("tournament duopoly.toml --entrants low.toml,high.toml --rules lmp --out t");
    let profits = numbers(&sandbox.rows("t/payoffs.csv"), &[("seat", "A")], "profit");
    assert_near(&profits, &[0.0, 0.0, 0.0, 0.0, 500.0, 0.0, 0.0, 800.0, 400.0], 1e-6);
    let board = sandbox.rows("t/leaderboard.csv");
    assert_eq!(texts(&board, "entrant"), ["low", "high", "truthful"]);
    assert_near(&numbers(&board, &[], "gain"), &[400.0, 500.0 / 3.0, 0.0], 1e-6);
    let equilibria = sandbox.rows("t/pure_equilibria.csv");
    assert_eq!(texts(&equilibria, "lineup"), ["truthful|truthful", "low|low"]);
    assert_eq!(texts(&equilibria, "strict"), ["0", "1"]);
    assert!(sandbox.rows("t/alpha_rank.csv")[0].has(&[("lineup", "low|low"), ("rank", "1")]));
    assert_eq!(texts(&sandbox.rows("t/settled.csv"), "lineup"), ["low|low"]);
    assert_near(&numbers(&sandbox.rows("t/scoreboard.csv"), &[], "consumer_payment"), &[2_000.0, 2_800.0], 1e-6);
}

#[test]
fn a_match_is_what_run_plays_with_the_same_strategies_and_seed() {
    let sandbox = Sandbox::new();
    let market = format!("{NOISY} --set strategies.G1=roth-erev");
    sandbox.run(&format!(
        "tournament {market} --seats G2,G3 --entrants bandit,random --warm-up 25 --days 4 --repetitions 2 --log all --out t"
    ));
    let seed = sandbox.rows("t/repetitions.csv")[1].text("seed").to_owned();
    let seated = "--set strategies.G2=bandit --set strategies.G3=random";
    sandbox.run(&format!("run {market} {seated} --seed {seed} --days 29 --out r"));
    let (days, profits) = (sandbox.rows("t/days.csv"), sandbox.rows("r/profits.csv"));
    for (rule, agent) in ["lmp+loc", "tlmp"].into_iter().flat_map(|rule| ["G1", "G2", "G3"].map(|agent| (rule, agent)))
    {
        let cells = [("rule", rule), ("agent", agent), ("lineup", "bandit|random"), ("repetition", "2")];
        assert_near(&numbers(&days, &cells, "profit"), &numbers(&profits, &cells[..2], "profit"), 1e-6);
    }
}

#[test]
fn gains_and_intervals_follow_from_the_scored_days() {
    let sandbox = Sandbox::new();
    sandbox.write("honest.toml", "markup = 0");
    sandbox.run(&format!(
        "tournament {NOISY} --seats G2,G3 --entrants q-learning,honest.toml --rules lmp+loc --warm-up 6 --days 3 \
         --repetitions 3 --log all --out t"
    ));
    let (days, board) = (sandbox.rows("t/days.csv"), sandbox.rows("t/leaderboard.csv"));
    let gain_in = |repetition: &str| {
        let profit = |entrant| {
            mean(&numbers(&days, &[("repetition", repetition), ("scored", "1"), ("entrant", entrant)], "profit"))
        };
        profit("q-learning") - profit("truthful")
    };
    let gains = ["1", "2", "3"].map(gain_in);
    let wanted = interval_of(gains);
    let reach = wanted[2] - wanted[1];
    let cells =
        |entrant| ["gain_low", "gain", "gain_high"].map(|column| numbers(&board, &[("entrant", entrant)], column)[0]);
    assert!(reach > 1.0);
    assert_near(&cells("q-learning"), &wanted, 1e-4 * reach);
    // The same bids under another name meet the same days and the same learning rivals.
    assert_eq!([cells("truthful"), cells("honest")], [[0.0; 3]; 2]);
    assert!(board.iter().any(|row| row.has(&[("entrant", "honest"), ("basis", "no-spread")])));

    let curve = sandbox.rows("t/learning.csv");
    assert_eq!(texts(&curve, "scored"), ["0", "0", "0", "0", "0", "0", "1", "1", "1"]);
    let alone = numbers(&board, &[("entrant", "q-learning")], "gain_alone");
    assert_near(&[mean(&numbers(&curve, &[("scored", "1")], "gain"))], &alone, 1e-5);
}

#[test]
fn one_repetition_of_a_random_market_has_no_interval() {
    let sandbox = Sandbox::new();
    let ended = sandbox.run(&format!("tournament {NOISY} --entrants markup --repetitions 1 --log none --out t"));
    let unknown = [("entrant", "markup"), ("gain_low", ""), ("gain_high", ""), ("basis", "one-repetition")];
    assert_eq!(sandbox.rows("t/leaderboard.csv").iter().filter(|row| row.has(&unknown)).count(), 2);
    assert!(ended.stderr.contains("no confidence intervals") && !sandbox.path("t/days.csv").exists());
}

/// Six like units in a row of rising costs, four of which serve the demand.
fn six_units() -> String {
    let unit = |at: u32| format!("[[generator]]\nname = 'U{at}'\ncapacity_mw = 100\ncost = {}\n", 20 + at);
    format!("format = 1\n[demand]\nmw = [350]\n{}", (1..=6).map(unit).collect::<String>())
}

#[test]
fn a_sample_keeps_to_its_budget_and_agrees_with_the_full_table() {
    let sandbox = Sandbox::new();
    sandbox.write("six.toml", six_units());
    let study = "tournament six.toml --seats U1,U2,U3,U4,U5,U6 --entrants markup,under-bidding,peak-adder --rules lmp";
    sandbox.run(&format!("{study} --log none --out full"));
    sandbox.run(&format!("{study} --budget 2000 --repetitions 8 --out sample"));
    let manifest: serde_json::Value = serde_json::from_str(&sandbox.read("sample/manifest.json")).unwrap();
    assert_eq!(manifest["plan"]["sampled_rivals"], 8);
    assert!(manifest["plan"]["market_days"].as_u64().unwrap() <= 2_000);
    assert!(sandbox.path("full/alpha_rank.csv").exists() && !sandbox.path("sample/alpha_rank.csv").exists());

    let exact = sandbox.rows("full/leaderboard.csv");
    for row in sandbox.rows("sample/leaderboard.csv") {
        let [gain, alone] =
            ["gain", "gain_alone"].map(|column| numbers(&exact, &[("entrant", row.text("entrant"))], column)[0]);
        // Twice the interval's reach, so that no seed is singled out.
        assert!((row.number("gain") - gain).abs() <= row.number("gain_high") - row.number("gain_low"), "{row:?}");
        assert_eq!(row.text("basis"), if row.text("entrant") == "truthful" { "exact" } else { "repetitions" });
        assert_eq!(row.number("gain_alone"), alone);
    }
    let regrets: BTreeMap<String, f64> =
        sandbox.rows("full/matches.csv").iter().map(|row| (row.text("lineup").into(), row.number("regret"))).collect();
    let ends = sandbox.rows("sample/settled.csv");
    assert_near(&[numbers(&ends, &[], "share").iter().sum()], &[1.0], 1e-5);
    assert!(ends.iter().all(|end| end.text("at_rest") == "0" || regrets[end.text("lineup")] == 0.0), "{ends:?}");
}

#[test]
fn threads_shards_and_the_order_of_flags_change_no_byte() {
    let sandbox = Sandbox::new();
    let market = format!("tournament {NOISY} --warm-up 3 --days 2 --repetitions 2");
    for (name, budget, is_full) in [("full", 5_000, true), ("sample", 1_800, false)] {
        let study = format!("{market} --budget {budget} --seats G1,G2,G3 --entrants bandit,markup,random,roth-erev");
        sandbox.run(&format!("{study} --threads 1 --out {name}/one"));
        assert_eq!(sandbox.path(&format!("{name}/one/alpha_rank.csv")).exists(), is_full);
        let reordered = "--seats G3,G1,G2 --entrants roth-erev,random,truthful,markup,bandit";
        sandbox.run(&format!("{market} --budget {budget} {reordered} --threads 2 --out {name}/two"));
        (1..=3).for_each(|part| drop(sandbox.run(&format!("{study} --shard {part}/3 --out {name}/{part}"))));
        sandbox.run(&format!("merge {name}/3 {name}/1 {name}/2 --out {name}/merged"));
        for other in ["two", "merged"] {
            sandbox.assert_same_folders(&format!("{name}/one"), &format!("{name}/{other}"));
        }
    }
}

#[test]
fn an_owner_takes_one_seat_for_all_of_its_units() {
    let sandbox = Sandbox::new();
    sandbox.write("owned.toml", DUOPOLY.replace("cost = 20", "cost = 20\nowner = 'Acme'"));
    sandbox.run("tournament owned.toml --entrants markup --rules lmp --out t");
    assert_near(&numbers(&sandbox.rows("t/seats.csv"), &[("seat", "Acme")], "gain"), &[200.0, 0.0], 1e-6);
    sandbox.refuse("tournament owned.toml --seats A", &["--seats", "Acme"]);
}

fn seats(sandbox: &Sandbox, folder: &str) -> Vec<String> {
    let regrets = sandbox.rows(&format!("{folder}/regret.csv"));
    texts(&regrets, "seat").into_iter().map(String::from).collect()
}

#[test]
fn the_default_seats_are_the_agents_to_whom_a_lie_matters() {
    let sandbox = Sandbox::new();
    // The sun's output changes most, but it sets no price. The reserve never runs.
    let others = "[[generator]]\nname = 'sun'\ncapacity_mw = [0, 90, 0]\ncost = 0\n\
                  [[generator]]\nname = 'reserve'\ncapacity_mw = 900\ncost = 90\n";
    sandbox.write("market.toml", format!("{}{others}", six_units().replace("[350]", "[250, 440, 250]")));
    sandbox.run("tournament market.toml --entrants markup --rules lmp --out t");
    let seated = seats(&sandbox, "t");
    assert!(seated.len() == 3 && seated.iter().all(|seat| seat.starts_with('U')), "{seated:?}");

    sandbox.write("two.toml", DUOPOLY.replacen("cost = 20", "cost = 90", 1));
    sandbox.run("tournament two.toml --entrants markup --rules lmp --out two");
    assert_eq!(seats(&sandbox, "two"), ["B"]);
}

#[test]
fn a_seat_with_a_comma_in_its_name_can_be_named() {
    let sandbox = Sandbox::new();
    sandbox.write("market.toml", DUOPOLY.replace("'A'", "'Acme, Inc.'"));
    sandbox.run("tournament market.toml --seats 'Acme, Inc.,B' --entrants markup --rules lmp --out t");
    assert_eq!(seats(&sandbox, "t"), ["Acme, Inc.", "B"]);
    sandbox.run("equilibrium market.toml --agents 'Acme, Inc.' --rules lmp --budget 20 --out e");
    assert_eq!(sandbox.rows("e/rounds.csv")[0].text("agent"), "Acme, Inc.");
}

/// Student's interval of three values, around their mean.
fn interval_of(values: [f64; 3]) -> [f64; 3] {
    let deviation = (values.iter().map(|value| (value - mean(&values)).powi(2)).sum::<f64>() / 2.0).sqrt();
    [-1.0, 0.0, 1.0].map(|side| mean(&values) + side * 4.302_652_73 * deviation / 3.0_f64.sqrt())
}

#[test]
fn rules_are_compared_on_the_same_days_by_what_consumers_bear() {
    let sandbox = Sandbox::new();
    let market = "one-zone --days 2";
    sandbox.write("high.toml", "adder = 2");
    sandbox.run(&format!("tournament {market} --seats Lakeside --entrants high.toml --repetitions 3 --out t"));
    let (repetitions, differences) = (sandbox.rows("t/repetitions.csv"), sandbox.rows("t/differences.csv"));
    let cells = |rows: &[Row], filter: &[(&str, &str)], column: &str| {
        ["_low", "", "_high"].map(|end| numbers(rows, filter, &format!("{column}{end}"))[0])
    };

    let gains = ["tlmp", "lmp+loc"].map(|rule| numbers(&repetitions, &[("rule", rule), ("entrant", "high")], "gain"));
    let wanted = interval_of([0, 1, 2].map(|at| gains[0][at] - gains[1][at]));
    assert_near(
        &cells(&differences, &[("rule", "tlmp"), ("baseline", "lmp+loc"), ("entrant", "high")], "difference"),
        &wanted,
        1e-3,
    );

    let costs = [0, 1, 2].map(|at| {
        sandbox.run(&format!("run {market} --seed {} --log days --out r{at}", repetitions[at].text("seed")));
        let days = sandbox.rows(&format!("r{at}/market.csv"));
        ["tlmp", "lmp+loc"].map(|rule| mean(&numbers(&days, &[("rule", rule)], "consumer_cost")))
    });
    let paired = cells(&differences, &[("measure", "truthful_consumer_cost")], "difference");
    assert_near(&paired, &interval_of(costs.map(|[tlmp, lmp]| tlmp - lmp)), 1e-3);
    let alone = cells(&sandbox.rows("t/scoreboard.csv"), &[("rule", "tlmp"), ("play", "truthful")], "consumer_cost");
    assert_near(&alone, &interval_of(costs.map(|[tlmp, _]| tlmp)), 1e-3);
}

#[test]
fn a_learner_is_warned_of_on_the_edge_of_its_grid_and_before_it_converges() {
    let sandbox = Sandbox::new();
    sandbox.write("market.toml", with_a_dear_rival());
    let said = |adders: &str, flags: &str| {
        sandbox.write("mine.toml", format!("kind = 'bandit'\nadder = {adders}"));
        let study =
            "tournament market.toml --seats A --entrants mine.toml --rules lmp --repetitions 2 --out t --overwrite";
        sandbox.run(&format!("{study} {flags}")).stderr.split_whitespace().collect::<Vec<_>>().join(" ")
    };
    let narrow = said("[0, 10, 20]", "");
    assert!(narrow.contains("edge of its grid on 100%") && !narrow.contains("converged"), "{narrow}");
    assert!(sandbox.rows("t/learners.csv")[0].has(&[
        ("edge", "adder=20"),
        ("edge_share", "1"),
        ("converged_share", "1")
    ]));
    for (adders, flags) in [("[0, 60, 80]", ""), ("[0, 10, 20]", "--set offers.cap=40")] {
        assert!(!said(adders, flags).contains("edge"), "{adders} {flags}");
    }
    assert!(said("[0, 10, 20, 60, 80]", "--warm-up 0 --days 10").contains("had not converged in 100%"));
    assert!(!narrow.contains("less than truthful"), "{narrow}");
}

#[test]
fn a_gain_out_of_proportion_to_the_market_is_warned_of() {
    let sandbox = Sandbox::new();
    sandbox.write("market.toml", with_a_dear_rival());
    let said = |adder: u32| {
        sandbox.write("mine.toml", format!("adder = {adder}"));
        sandbox.run("tournament market.toml --seats A --entrants mine.toml --rules lmp --out t --overwrite").stderr
    };
    // A serves all 100 MW at its own offer, and its cost is 20.
    assert!(said(30).contains("gains 150% of what consumers bear"));
    assert!(!said(4).contains("consumers bear"));
}

#[test]
fn a_learner_that_loses_to_the_truth_is_warned_of() {
    let sandbox = Sandbox::new();
    // It spends both scored days trying bids that price it out of the market.
    sandbox.write("six.toml", six_units());
    sandbox.write("mine.toml", "kind = 'bandit'\nadder = [50, 60]");
    let said =
        sandbox.run("tournament six.toml --seats U1 --entrants mine.toml --rules lmp --warm-up 0 --days 2").stderr;
    assert!(said.contains("mine earns clearly less than truthful"), "{said}");
}

#[test]
fn a_large_days_file_is_announced_at_about_its_size() {
    let sandbox = Sandbox::new();
    // A shard with no jobs says what the whole study would write.
    let study = "tournament ramp-withholding --seats G1,G2 --entrants markup,ramp-withholding --budget 99999999";
    sandbox.run(&format!("{study} --days 100 --out small"));
    let megabytes = sandbox.read("small/days.csv").len() as f64 * 1e4 / 1e6;
    let said = |flags| sandbox.run(&format!("{study} --days 1000000 --shard 1/99 --out s --overwrite {flags}")).stderr;
    let warning = said("").split_whitespace().collect::<Vec<_>>().join(" ");
    let stated = warning.split(" GB in days.csv. --log none").next().unwrap().rsplit(' ').next().unwrap();
    assert!((0.7..1.4).contains(&(1e3 * stated.parse::<f64>().expect(&warning) / megabytes)), "{megabytes}: {warning}");
    assert!(!said("--log none").contains("days.csv"));
}

#[test]
fn a_battery_and_a_flexible_load_take_seats() {
    let sandbox = Sandbox::new();
    sandbox.run(
        "tournament battery-day --seats Battery,electrolyser --entrants arbitrage,bandit --rules lmp+loc \
         --warm-up 2 --days 1 --repetitions 1 --out t",
    );
    let gains = sandbox.rows("t/seats.csv");
    let gain = |seat, entrant| numbers(&gains, &[("seat", seat), ("entrant", entrant)], "gain_alone")[0];
    assert!(gain("Battery", "arbitrage") != 0.0 && gain("electrolyser", "arbitrage") == 0.0);
    let days = sandbox.rows("t/days.csv");
    let planned = days.iter().find(|row| row.has(&[("agent", "Battery"), ("entrant", "arbitrage")])).unwrap();
    assert!(planned.text("adder").is_empty() && planned.text("bid").starts_with("adder="), "{planned:?}");
}

#[test]
fn a_best_response_entrant_finds_its_own_lie_for_each_rule() {
    let sandbox = Sandbox::new();
    sandbox.write("ramp.toml", "kind = 'best-response'\nsearch = 'ramp_share=0.5..1'");
    sandbox.run("tournament ramp-withholding --seats G2 --entrants ramp.toml --rules lmp,tlmp --out t");
    assert_near(&numbers(&sandbox.rows("t/leaderboard.csv"), &[("entrant", "ramp")], "gain"), &[450.0, 0.0], 1.0);
    assert_near(&numbers(&sandbox.rows("t/days.csv"), &[("entrant", "ramp")], "ramp_share"), &[0.9, 1.0], 0.01);
}

#[test]
fn a_best_response_is_not_scored_on_its_own_search_days_without_a_warning() {
    let sandbox = Sandbox::new();
    sandbox.write("load.csv", "sample,system\n1,100\n2,110\n3,120\n");
    sandbox.write("market.toml", DUOPOLY.replace("mw = [100]", "file = 'load.csv'"));
    let study = "tournament market.toml --seats A --entrants best-response --rules lmp";
    assert!(!sandbox.run(&format!("{study} --out t")).stderr.contains("flatters"));
    assert_eq!(numbers(&sandbox.rows("t/days.csv"), &[("entrant", "best-response")], "day"), [1.0, 2.0]);
    assert!(sandbox.run(&format!("{study} --days 3")).stderr.contains("1 of the 3 scored days"));
}

#[test]
fn a_result_that_rests_on_the_shortage_price_says_so_in_its_headline() {
    let sandbox = Sandbox::new();
    let headline = |flags: &str| {
        let ended = sandbox.run(&format!("tournament price-taker --seats G1 --out t --overwrite {flags}"));
        (ended.stdout.split("\n\n").next().unwrap().replace('\n', " "), ended)
    };
    assert!(!headline("--entrants markup").0.contains("shortage"));
    let (said, ended) = headline("--entrants capacity-withholding");
    assert!(said.contains("shortage price of $5,000") && said.contains("--rulebook typical"), "{said}");
    let winner = &sandbox.rows("t/leaderboard.csv")[0];
    assert_eq!(winner.text("gain_on_shortage_days"), winner.text("gain"));
    assert!(ended.stderr.contains("unserved in 1 of 2 lineups under lmp+loc (settled play too)"), "{}", ended.stderr);
}

#[test]
fn bad_entrants_seats_and_budgets_are_refused() {
    let sandbox = Sandbox::new();
    sandbox.write("mine/markup.toml", "markup = 0.3");
    sandbox.write("truthful.toml", "markup = 0.3");
    sandbox.write("typo.toml", "kind = 'bandit'\nexploraton = 1");
    let cases: [(&str, &[&str]); 10] = [
        ("--entrants markup,bandet", &["bandet", "bandit", "q-learning"]),
        ("--seats G2,G9", &["G9", "G1, G2, G3"]),
        ("--seats G2,G1,G2", &["G2 twice"]),
        ("--entrants markup,mine/markup.toml", &["mine/markup.toml", "\"markup\""]),
        ("--entrants truthful.toml,markup", &["Rename"]),
        ("--entrants truthful", &["Add a rival"]),
        ("--entrants typo.toml", &["typo.toml", "2", "exploration"]),
        ("--entrants markup --budget 7", &["--budget 8"]),
        ("--repetitions 0", &["--repetitions"]),
        ("--days 0", &["--days"]),
    ];
    for (flags, words) in cases {
        sandbox.refuse(&format!("tournament price-taker {flags} --out t"), words);
    }
    assert!(!sandbox.path("t").exists());
    sandbox.run("tournament price-taker --entrants markup --budget 8 --out t");
}
