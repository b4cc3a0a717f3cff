//! The optimality conditions, checked from the window and its answer alone.

use super::failure::Failure;
use super::grid::Grid;
use super::rows::net_injections;
use super::solution::Solution;
use super::tolerance::PriceTolerance;
use super::window::Window;

/// Checks the limits on outputs, ramps, balance and lines, and that the prices support them.
/// Every test is written so that a NaN fails it.
pub(crate) fn check(
    window: &Window,
    grid: &mut Grid,
    tight: f64,
    solution: &Solution,
    net: &mut Vec<f64>,
) -> Result<(), Failure> {
    let slack = PriceTolerance::new(&solution.prices).check;
    let (mut within_limits, mut ramp_prices_fit, mut outputs_are_best) = (true, true, true);
    for (index, device) in window.devices.iter().enumerate() {
        let span = window.span(index);
        let (offers, output) = (&window.offers[span.clone()], &solution.output[span.clone()]);
        let (ramp_prices, prices) = (&solution.ramp_prices[span], &solution.prices[device.bus * window.len..]);
        let mut before = device.start;
        for (at, (((offer, &mw), &ramp_price), price)) in
            offers.iter().zip(output).zip(ramp_prices).zip(prices).enumerate()
        {
            let (room_up, room_down) = match before.replace(mw) {
                Some(before) => (before + offer.up - mw, mw - before + offer.down),
                None => (f64::INFINITY, f64::INFINITY),
            };
            within_limits &= (mw >= offer.min - tight) & (mw <= offer.max + tight);
            within_limits &= (room_up >= -tight) & (room_down >= -tight);
            ramp_prices_fit &= (ramp_price <= slack) | (room_up <= 2.0 * tight);
            ramp_prices_fit &= (ramp_price >= -slack) | (room_down <= 2.0 * tight);
            let own_price = price + ramp_prices.get(at + 1).unwrap_or(&0.0) - ramp_price;
            let (low, high) = window.supporting_prices(offer, mw, 2.0 * tight);
            outputs_are_best &= (own_price >= low - slack) & (own_price <= high + slack);
        }
    }
    require(within_limits, "an output breaks its limits")?;
    require(ramp_prices_fit, "a ramp that does not bind has a price")?;
    require(outputs_are_best, "an output is not the best at its price")?;

    net_injections(window, |offer| solution.output[offer], net);
    for interval in window.balanced.clone() {
        let net = &net[interval * window.buses..][..window.buses];
        require(net.iter().sum::<f64>().abs() <= 2.0 * tight, "supply does not meet demand")?;
        if grid.lines.is_empty() || !window.limited.contains(&interval) {
            continue;
        }
        let mut rows = solution.rows.all[solution.rows.within(interval..interval + 1)].iter().skip(1).peekable();
        for (index, (line, flow)) in grid.flows(|bus| net[bus]).enumerate() {
            require(flow.abs() <= line.limit + 2.0 * tight, "a line is overloaded")?;
            if let Some(row) = rows.next_if(|row| row.line == Some(index)) {
                let fits = row.price.abs() <= slack || flow * row.price.signum() >= line.limit - 2.0 * tight;
                require(fits, "a line that does not bind has a price")?;
            }
        }
    }
    Ok(())
}

#[inline]
fn require(holds: bool, failure: Failure) -> Result<(), Failure> {
    if holds { Ok(()) } else { Err(failure) }
}
