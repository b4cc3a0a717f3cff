//! The optimality conditions, checked from the window and its answer alone.

use super::battery::Battery;
use super::failure::{Condition, Failure};
use super::grid::Grid;
use super::rows::net_injections;
use super::solution::Solution;
use super::tolerance::PriceTolerance;
use super::window::Window;

/// Checks the limits on outputs, ramps, batteries, balance and lines, and that the prices support them.
/// Every test is written so that a NaN fails it.
pub(crate) fn check(
    window: &Window,
    grid: &mut Grid,
    tight: f64,
    solution: &Solution,
    net: &mut Vec<f64>,
) -> Result<(), Failure> {
    let slack = PriceTolerance::new(&solution.prices).check;
    let mut prices_are_finite = solution.rows.all.iter().all(|row| row.price.is_finite());
    let (mut within_limits, mut ramp_prices_fit, mut outputs_are_best) = (true, true, true);
    for (index, device) in window.devices.iter().enumerate().filter(|(_, device)| !device.is_battery) {
        let span = window.span(index);
        let (offers, output) = (&window.offers[span.clone()], &solution.output[span.clone()]);
        let (ramp_prices, prices) =
            (&solution.ramp_prices[span], &solution.prices[device.bus * window.len..][..offers.len()]);
        let mut next_ramp_price = 0.0;
        for at in (0..offers.len()).rev() {
            let (offer, mw, ramp_price) = (&offers[at], output[at], ramp_prices[at]);
            let before = if at > 0 { Some(output[at - 1]) } else { device.start };
            let (room_up, room_down) = match before {
                Some(before) => (before + offer.up - mw, mw - before + offer.down),
                None => (f64::INFINITY, f64::INFINITY),
            };
            within_limits &= (mw >= offer.min - tight) & (mw <= offer.max + tight);
            within_limits &= (room_up >= -tight) & (room_down >= -tight);
            ramp_prices_fit &= (ramp_price <= slack) | (room_up <= 2.0 * tight);
            ramp_prices_fit &= (ramp_price >= -slack) | (room_down <= 2.0 * tight);
            let own_price = prices[at] + std::mem::replace(&mut next_ramp_price, ramp_price) - ramp_price;
            prices_are_finite &= own_price.is_finite();
            let (low, high) = window.supporting_prices(offer, mw, 2.0 * tight);
            outputs_are_best &= (own_price >= low - slack) & (own_price <= high + slack);
        }
    }
    require(prices_are_finite, Condition::FinitePrices)?;
    require(within_limits, Condition::OutputLimits)?;
    require(ramp_prices_fit, Condition::RampPrices)?;
    require(outputs_are_best, Condition::BestOutputs)?;
    for battery in &window.batteries {
        check_battery(window, battery, solution, tight, slack)?;
    }

    net_injections(window, &solution.output, net);
    for interval in window.balanced.clone() {
        let net = &net[interval * window.buses..][..window.buses];
        require(net.iter().sum::<f64>().abs() <= 2.0 * tight, Condition::Balance)?;
        if grid.lines.is_empty() || !window.limited.contains(&interval) {
            continue;
        }
        let mut rows = solution.rows.all[solution.rows.within(interval..interval + 1)].iter().skip(1).peekable();
        for (index, (line, flow)) in grid.flows(|bus| net[bus]).enumerate() {
            require(flow.abs() <= line.limit + 2.0 * tight, Condition::LineLimits)?;
            if let Some(row) = rows.next_if(|row| row.line == Some(index)) {
                let fits = row.price.abs() <= slack || flow * row.price.signum() >= line.limit - 2.0 * tight;
                require(fits, Condition::LinePrices)?;
            }
        }
    }
    Ok(())
}

fn check_battery(
    window: &Window,
    battery: &Battery,
    solution: &Solution,
    tight: f64,
    slack: f64,
) -> Result<(), Failure> {
    let Battery { device, storage, hours, .. } = *battery;
    let len = window.battery_len();
    let tight_mwh = 2.0 * tight * hours;
    let mut held = battery.start_mwh;
    for at in 0..len {
        let state = solution.battery(device, at);
        let (flows, stored) = (state.flows, state.stored_mwh);
        let offer = window.battery_offer(device, at);
        require(state.energy_price.is_finite(), Condition::FinitePrices)?;

        let net = flows.discharge_mw - flows.charge_mw;
        let within_limits = (-tight..=offer.charge_mw + tight).contains(&flows.charge_mw)
            && (-tight..=offer.discharge_mw + tight).contains(&flows.discharge_mw)
            && offer.spare_mw(flows) >= -tight
            && window.battery_levels(at).all(|level| (solution.output(device, level) - net).abs() <= tight);
        require(within_limits, Condition::OutputLimits)?;

        let (room_up, room_down) = (storage.max_mwh - stored, stored - storage.min_mwh);
        let is_balanced = (held + hours * storage.inflow(flows) - stored).abs() <= tight_mwh;
        require(is_balanced && room_up >= -tight_mwh && room_down >= -tight_mwh, Condition::StoredEnergy)?;
        held = stored;

        // ν may rise only out of a full store and fall only out of an empty one. Past the window it is zero.
        let next_price = if at + 1 < len { solution.energy_price(device, at + 1) } else { 0.0 };
        let rise = next_price - state.energy_price;
        let fits = (rise <= slack || room_up <= tight_mwh) && (rise >= -slack || room_down <= tight_mwh);
        require(fits, Condition::EnergyPrices)?;

        let price: f64 = window.battery_levels(at).map(|level| solution.lmp(window.devices[device].bus, level)).sum();
        let (low, high) = offer.with_energy_price(&storage, state.energy_price).supporting_prices(flows, 2.0 * tight);
        require(price >= low - slack && price <= high + slack, Condition::BestOutputs)?;
    }
    Ok(())
}

#[inline]
fn require(holds: bool, condition: Condition) -> Result<(), Failure> {
    if holds { Ok(()) } else { Err(Failure::Check(condition)) }
}
