//! Cuts one long series of demand into days.

use std::collections::HashMap;

use super::series::{Loads, Sample};
use super::stamp::DAY;
use crate::error::Result;
use crate::input::node::{Node, Value};
use crate::input::sources::Sources;
use crate::model::limits::MAX_DAY_CELLS;
use crate::model::{MarketDesign, Profile, WindowLength};

/// A year has two clock changes.
const MOST_WARNINGS: usize = 2;

/// Cuts where `choice` says so, and by default a dated series of two days or more.
///
/// Each day starts at the first row's time on the local clock, and keeps the start of the next as its look-ahead.
pub(crate) fn cut_into_days(
    mut loads: Loads,
    choice: Option<&Node>,
    market: &MarketDesign,
    sources: &mut Sources,
) -> Result<Loads> {
    let Sample { profile, place, .. } = &loads.samples[0];
    let exact = 24.0 / market.hours();
    let per_day = Some(exact.round() as usize).filter(|&whole| whole > 0 && (exact - whole as f64).abs() < 1e-6);
    let per_day = match (choice, per_day) {
        (None, Some(per_day)) if loads.local_times.is_some() => per_day,
        (None | Some(Node { value: Value::Flag(false), .. }), _) => return Ok(loads),
        (Some(node), _) if !node.flag("cut_into_days")? => return Ok(loads),
        (Some(node), _) if loads.samples.len() > 1 => {
            return Err(
                node.error("cut_into_days needs one series, but the demand has samples. Remove one or the other")
            );
        }
        (Some(node), None) => {
            let minutes = market.interval_minutes;
            return Err(node.error(format!("interval_minutes = {minutes} does not divide a day. Remove cut_into_days")));
        }
        (Some(_), Some(per_day)) => per_day,
    };
    let settled = if market.intervals > 0 { market.intervals } else { per_day };
    let stride = settled.next_multiple_of(per_day);
    let total = profile.intervals();
    let mut starts = day_starts(loads.local_times.as_deref().unwrap_or_default(), per_day, total);
    starts = starts.into_iter().step_by(stride / per_day).filter(|start| start + settled <= total).collect();
    let days = starts.len();
    if days == 0 || (days == 1 && choice.is_none()) {
        return Ok(loads);
    }
    // Even a window of one interval leaves `frp` looking at the next.
    let look_ahead = match market.window {
        WindowLength::Rolling(window) => (window - 1).clamp(1, total),
        WindowLength::OneShot => 1,
    };
    let span = |day: usize| starts[day]..total.min(starts[day] + settled + look_ahead);
    if (0..days).map(|day| span(day).len() * profile.buses).sum::<usize>() > MAX_DAY_CELLS {
        return Err(place.error(format!(
            "{days} days with their look-ahead pass the limit of {MAX_DAY_CELLS} values. Shorten the series or the window"
        )));
    }
    let cut = |day: usize| {
        let mw = profile.mw[span(day).start * profile.buses..span(day).end * profile.buses].to_vec();
        Sample {
            label: format!("day {}", day + 1),
            place: place.clone(),
            profile: Profile { buses: profile.buses, mw },
        }
    };
    let left_over = total.saturating_sub(starts[days - 1] + stride);
    if choice.is_none() || left_over > look_ahead {
        let mut note = format!("the series was cut into {days} days of {stride} intervals, from its first row");
        if left_over > 0 {
            note += &format!("; the last {left_over} fill no day and serve only as look-ahead");
        }
        if choice.is_none() {
            note += ". Confirm or undo this with cut_into_days = true or false in [demand]";
        }
        sources.warn(place, note);
    }
    for day in (1..days).filter(|&day| starts[day] - starts[day - 1] != stride).take(MOST_WARNINGS) {
        let effect = if starts[day] - starts[day - 1] < stride {
            "it also settles the first hour of the next day"
        } else {
            "its last hour serves only as look-ahead"
        };
        sources.warn(place, format!("the clocks change on day {day}. Every day has {stride} intervals, so {effect}"));
    }
    loads.samples = (0..days).map(cut).collect();
    loads.day_length = Some(settled);
    Ok(loads)
}

/// The first interval of each day. Without `local_times`, every day is `per_day` long.
fn day_starts(local_times: &[i64], per_day: usize, total: usize) -> Vec<usize> {
    // An hour numbered 25 has the next midnight's time. That midnight comes later, and so replaces it here.
    let interval_at: HashMap<i64, usize> = local_times.iter().copied().zip(0..).collect();
    let mut starts = vec![0];
    loop {
        let last = starts[starts.len() - 1];
        let by_clock = local_times.first().and_then(|first| interval_at.get(&(first + starts.len() as i64 * DAY)));
        match by_clock.copied().filter(|&start| start > last).unwrap_or(last + per_day) {
            next if next < total => starts.push(next),
            _ => return starts,
        }
    }
}
