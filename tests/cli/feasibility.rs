//! Markets that are feasible only thanks to shortage, or not at all.

use crate::support::{Sandbox, assert_near, numbers};

const STRANDED_PUMP: &str = "
format = 1
market.window = 2
demand.mw = [20, 20, 20]
generator = [
    { name = 'G1', capacity_mw = [150, 30, 30], cost = 25 },
    { name = 'Pump', capacity_mw = 0, min_mw = -100, ramp_mw_per_hour = 10, initial_mw = -100, cost = 80 },
]";

#[test]
fn shortage_covers_a_consumer_that_cannot_cut_back_in_time() {
    let sandbox = Sandbox::new();
    sandbox.write("m.toml", STRANDED_PUMP);
    for solver in ["auto", "clarabel"] {
        sandbox.run(&format!("run m.toml --rules lmp,pmp,cmp,cimp,frp --solver {solver} --out {solver}"));
        let pump = [("rule", "lmp"), ("generator", "Pump")];
        let dispatch = numbers(&sandbox.rows(&format!("{solver}/intervals.csv")), &pump, "dispatch_mw");
        assert_near(&dispatch, &[-90.0, -80.0, -70.0], 1e-9);
        let buses = sandbox.rows(&format!("{solver}/buses.csv"));
        assert_near(&numbers(&buses, &[("rule", "lmp")], "shortage_mw"), &[0.0, 70.0, 60.0], 1e-9);
        assert_near(&numbers(&buses, &[("rule", "lmp")], "price"), &[25.0, 5_000.0, 5_000.0], 1e-9);
    }
}

/// A shifter of 40 MW beside a plain line. Sending `x` MW from A to B puts `x/2 + 20` on the one and `x/2 − 20` on the other.
fn shifted(limits: [u32; 2], generator_at: &str) -> String {
    format!(
        "format = 1
demand.mw = {{ A = [0, 0], B = [0, 0], C = [0, 0] }}
generator = [{{ name = 'G', bus = '{generator_at}', capacity_mw = 100, cost = 20 }}]
line = [
    {{ from = 'B', to = 'C', reactance = 1, limit_mw = 500, shift_mw = 7 }},
    {{ from = 'A', to = 'B', reactance = 1, limit_mw = {}, shift_mw = 40 }},
    {{ from = 'A', to = 'B', reactance = 1, limit_mw = {} }},
]",
        limits[0], limits[1]
    )
}

#[test]
fn a_phase_shifter_that_no_dispatch_can_relieve_is_named() {
    let sandbox = Sandbox::new();
    // No transfer suits both lines; and then one would, but only a generator at B could make it.
    for market in [shifted([5, 5], "B"), shifted([5, 50], "A")] {
        sandbox.write("m.toml", market);
        for command in ["check m.toml", "run m.toml --out out"] {
            sandbox.refuse(command, &["m.toml, line 6", "phase shifter from \"A\" to \"B\" (shift_mw = 40) drives"]);
        }
    }
}

#[test]
fn a_phase_shifter_that_a_dispatch_can_relieve_is_played() {
    let sandbox = Sandbox::new();
    sandbox.write("m.toml", shifted([5, 50], "B"));
    for solver in ["auto", "clarabel"] {
        sandbox.run(&format!("run m.toml --rules lmp --solver {solver} --out {solver}"));
        assert_near(&numbers(&sandbox.rows(&format!("{solver}/intervals.csv")), &[], "dispatch_mw"), &[30.0; 2], 1e-9);
    }
}
