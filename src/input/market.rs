//! The `[market]` table, and the limits on a market's size.

use super::load::Loads;
use super::node::{ANY_PRICE, Node, Value};
use crate::error::Result;
use crate::model::limits::{MAX_DAY_CELLS, MAX_INTERVALS, MAX_PRICE, MAX_WINDOW, MAX_WINDOW_CELLS};
use crate::model::{MarketDesign, WindowLength};

pub(super) const KEYS: &[&str] = &[
    "interval_minutes",
    "window",
    "intervals",
    "shortage_price",
    "surplus_price",
    "deviation_penalty",
    "lookback",
    "frp_margin",
    "frp_shortfall_price",
    "start",
    "forward_share",
    "expected_demand_mw",
];

/// Reads the table. `intervals` is zero where it is left to the demand: see [`fit`].
pub(super) fn read(table: &Node) -> Result<MarketDesign> {
    const MINUTES_IN_A_YEAR: f64 = 366.0 * 24.0 * 60.0;
    let default = MarketDesign::new(0);
    let count = |key, default, range| table.get(key).map_or(Ok(default), |node| node.count(key, range));
    let market = MarketDesign {
        interval_minutes: table.number_or("interval_minutes", default.interval_minutes, 0.001..=MINUTES_IN_A_YEAR)?,
        window: table.get("window").map_or(Ok(default.window), read_window)?,
        intervals: count("intervals", default.intervals, 1..=MAX_INTERVALS)?,
        shortage_price: table.number_or("shortage_price", default.shortage_price, ANY_PRICE)?,
        surplus_price: table.number_or("surplus_price", default.surplus_price, ANY_PRICE)?,
        deviation_penalty: table.number_or("deviation_penalty", default.deviation_penalty, 0.0..=MAX_PRICE)?,
        lookback: count("lookback", default.lookback, 0..=MAX_WINDOW)?,
        frp_margin: table.number_or("frp_margin", default.frp_margin, 0.0..=1.0)?,
        frp_shortfall_price: table.number_or("frp_shortfall_price", default.frp_shortfall_price, 0.0..=MAX_PRICE)?,
    };
    if market.shortage_price <= market.surplus_price {
        let surplus = table.get("surplus_price");
        return Err(table.get("shortage_price").or(surplus).unwrap_or(table).or_flag(surplus).error(format!(
            "shortage_price = {} is not above surplus_price = {}. Raise the one or lower the other",
            market.shortage_price, market.surplus_price
        )));
    }
    Ok(market)
}

fn read_window(node: &Node) -> Result<WindowLength> {
    match &node.value {
        Value::Text(text) if text == "one-shot" => Ok(WindowLength::OneShot),
        Value::Number(length) if *length >= 1.0 && length.fract() == 0.0 => Ok(WindowLength::Rolling(*length as usize)),
        _ => Err(node.wrong("window", "Use a whole number of intervals, 1 or more, or \"one-shot\"")),
    }
}

/// Fits the market to its demand, and refuses one too large. `width` counts generators and buses.
pub(super) fn fit(market: &mut MarketDesign, table: &Node, loads: &Loads, width: usize) -> Result<()> {
    let longest = loads.samples.iter().map(|sample| sample.profile.intervals()).max().unwrap_or_default();
    let stated = table.get("intervals");
    if stated.is_none() {
        market.intervals = loads.day_length.unwrap_or(longest);
    }
    let intervals = market.intervals;
    if let Some(short) = loads.samples.iter().find(|sample| sample.profile.intervals() < intervals) {
        let (label, length) = (&short.label, short.profile.intervals());
        let fix = format!("Add demand, or set intervals = {length} in [market]");
        return Err(match stated {
            Some(node) => node.error(format!(
                "intervals = {intervals}, but {label} ({}) has only {length} intervals. {fix}",
                short.place
            )),
            None => short.place.error(format!("{label} has {length} intervals, but another has {intervals}. {fix}")),
        });
    }
    let window = match &mut market.window {
        WindowLength::OneShot => intervals,
        WindowLength::Rolling(length) => {
            if *length > MAX_WINDOW {
                *length = longest.min(*length);
            }
            longest.min(*length)
        }
    };
    let window_node = table.get("window").unwrap_or(table);
    let allowed = MAX_WINDOW.min(MAX_WINDOW_CELLS / width);
    if window > allowed {
        return Err(window_node.error(format!(
            "the window spans {window} intervals, but the limit for {width} generators and buses is {allowed}. \
             Use a shorter window"
        )));
    }
    let allowed = MAX_INTERVALS.min(MAX_DAY_CELLS / width);
    if longest > allowed {
        return Err(loads.samples[0].place.error(format!(
            "a day of demand has {longest} intervals, but the limit for {width} generators and buses is {allowed}. \
             Cut the series into samples"
        )));
    }
    Ok(())
}
