//! Cuts one long series of demand into days.

use crate::error::Result;
use crate::input::demand::{Loads, Sample};
use crate::input::node::{Node, Value};
use crate::input::sources::Sources;
use crate::model::limits::MAX_DAY_CELLS;
use crate::model::{MarketDesign, Profile, WindowLength};

/// Cuts where `choice` says so, and by default a dated series of two days or more.
///
/// Every day of a market settles the same number of intervals, so days are 24 hours of real time from the
/// first row, whatever the clocks do. Each keeps the start of the next as its look-ahead.
pub(in crate::input) fn cut_into_days(
    mut loads: Loads,
    choice: Option<&Node>,
    market: &MarketDesign,
    sources: &mut Sources,
) -> Result<Loads> {
    let Sample { profile, place, .. } = &loads.samples[0];
    let exact = 24.0 / market.hours();
    let per_day = Some(exact.round() as usize).filter(|&whole| whole > 0 && (exact - whole as f64).abs() < 1e-6);
    let per_day = match (choice, per_day) {
        (None, Some(per_day)) if loads.dated => per_day,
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
    let (stride, total) = (settled.next_multiple_of(per_day), profile.intervals());
    let days = total.checked_sub(settled).map_or(0, |spare| spare / stride + 1);
    if days == 0 || (days == 1 && choice.is_none()) {
        return Ok(loads);
    }
    // Even a window of one interval leaves `frp` looking at the next.
    let look_ahead = match market.window {
        WindowLength::Rolling(window) => (window - 1).clamp(1, total),
        WindowLength::OneShot => 1,
    };
    let span = |day: usize| day * stride..total.min(day * stride + settled + look_ahead);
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
    let left_over = total.saturating_sub(days * stride);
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
    loads.samples = (0..days).map(cut).collect();
    loads.day_length = Some(settled);
    Ok(loads)
}
