//! The third priority: the lowest λ that the other prices leave, or the highest if nothing can be turned down.

use crate::solver::problem::reserve::{LOWER, ReserveWindow, UPPER};
use crate::solver::problem::solution::Solution;
use crate::solver::problem::window::Window;

const OUTPUT: usize = ReserveWindow::OUTPUT;

/// A range of prices. Rounding can leave `low` a hair above `high`.
#[derive(Debug, Clone, Copy)]
struct Span {
    low: f64,
    high: f64,
}

impl Span {
    const ANY: Self = Self { low: f64::NEG_INFINITY, high: f64::INFINITY };

    /// The changes to `price` that keep it within `(low, high)`.
    fn changes(price: f64, (low, high): (f64, f64)) -> Self {
        Self { low: low - price, high: high - price }
    }

    fn within(self, other: Self) -> Self {
        Self { low: self.low.max(other.low), high: self.high.min(other.high) }
    }

    fn nearest(self, price: f64) -> f64 {
        price.max(self.low).min(self.high)
    }
}

/// Moves each interval's λ. `start_prices` are a reserve window's ramp prices from the last outputs.
pub(super) fn settle(window: &Window, start_prices: &[f64], tight: f64, solution: &mut Solution) {
    let intervals = if window.is_reserve { OUTPUT..OUTPUT + 1 } else { window.balanced.clone() };
    for interval in intervals {
        let mut room = Span::ANY;
        let mut can_turn_down = false;
        let mut narrow = |changes: Span, can_only_spill: bool| {
            room = room.within(changes);
            can_turn_down |= changes.low.is_finite() && !can_only_spill;
        };
        for (index, device) in window.devices.iter().enumerate().filter(|(_, device)| !device.is_battery) {
            let changes = match window.is_reserve {
                true => Awards::of(window, solution, index, start_prices[index], tight).changes(),
                false => {
                    let range = supporting_prices(window, solution, index, interval, tight);
                    Span::changes(solution.own_price(window, index, interval), range)
                }
            };
            narrow(changes, device.is_slack && solution.output(index, interval) <= tight);
        }
        for battery in &window.batteries {
            let state = solution.battery(battery.device, interval);
            let offer = window.battery_offer(battery.device, interval);
            let offer = offer.with_energy_price(&battery.storage, state.energy_price);
            let bus = window.devices[battery.device].bus;
            let price = window.battery_levels(interval).map(|level| solution.lmp(bus, level)).sum();
            narrow(Span::changes(price, offer.supporting_prices(state.flows, tight)), false);
        }

        let change = if can_turn_down || room.high.is_infinite() { room.low } else { room.high };
        solution.prices[interval..].iter_mut().step_by(window.len).for_each(|price| *price += change);
        let balance = solution.rows.within(interval..interval + 1).start;
        solution.rows.all[balance].price += change;
    }
    if window.is_reserve {
        for index in (0..window.devices.len()).filter(|&index| !window.devices[index].is_battery) {
            let [into_output, into_upper] = Awards::of(window, solution, index, start_prices[index], tight).prices();
            solution.ramp_prices[window.span(index)].copy_from_slice(&[0.0, into_output, into_upper]);
        }
    }
}

fn supporting_prices(window: &Window, solution: &Solution, device: usize, interval: usize, tight: f64) -> (f64, f64) {
    window.supporting_prices(&window.offers[window.span(device)][interval], solution.output(device, interval), tight)
}

/// One device of a reserve window. The prices of the steps between its levels are in no sum of
/// squares, so they follow λ as far as the outer levels allow.
struct Awards {
    /// The changes to λ that the output would bear if those steps had no price.
    output: Span,
    into_output: Span,
    into_upper: Span,
}

impl Awards {
    fn of(window: &Window, solution: &Solution, device: usize, start_price: f64, tight: f64) -> Self {
        let changes = |level: usize, paid: f64| {
            let price = solution.lmp(window.devices[device].bus, level) - paid;
            Span::changes(price, supporting_prices(window, solution, device, level, tight))
        };
        let signs = |level: usize| {
            let offer = &window.offers[window.span(device)][level];
            let step = solution.output(device, level) - solution.output(device, level - 1);
            Span {
                low: if step <= tight - offer.down { f64::NEG_INFINITY } else { 0.0 },
                high: if step >= offer.up - tight { f64::INFINITY } else { 0.0 },
            }
        };
        let upper = changes(UPPER, 0.0);
        Self {
            output: changes(OUTPUT, start_price),
            into_output: changes(LOWER, 0.0).within(signs(OUTPUT)),
            into_upper: Span { low: -upper.high, high: -upper.low }.within(signs(UPPER)),
        }
    }

    fn changes(&self) -> Span {
        Span {
            low: self.output.low + self.into_output.low - self.into_upper.high,
            high: self.output.high + self.into_output.high - self.into_upper.low,
        }
    }

    /// Prices of the two steps at which all three levels are at their best.
    fn prices(&self) -> [f64; 2] {
        let into_output = self.into_output.nearest(0.0);
        let into_upper = self.into_upper.nearest(0.0);
        let net = self.output.nearest(into_upper - into_output);
        let into_output = self.into_output.nearest(into_upper - net);
        [into_output, self.into_upper.nearest(net + into_output)]
    }
}
