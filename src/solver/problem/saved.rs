//! A failed window, saved so that it can be solved again on its own.

use serde::{Deserialize, Serialize};

use super::window::{IntervalOffer, Window};
use crate::error::{Error, Evidence, Result};
use crate::model::Network;

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct SavedWindow {
    pub network: Network,
    pub window: Window,
}

impl SavedWindow {
    pub fn evidence(network: &Network, window: &Window) -> Evidence {
        let saved = Self { network: network.clone(), window: window.clone() };
        Evidence { file_name: "failed-window.toml".into(), contents: toml::to_string(&saved).unwrap_or_default() }
    }

    pub fn parse(text: &str) -> Result<Self> {
        let refuse = |reason: &str| Error::input(format!("not a saved window ({reason}). Give a failed-window.toml"));
        let saved: Self = toml::from_str(text).map_err(|error| refuse(error.message()))?;
        if saved.is_consistent() { Ok(saved) } else { Err(refuse("its sizes disagree")) }
    }

    fn is_consistent(&self) -> bool {
        let Self { network, window } = self;
        let Window { len, buses, balanced, limited, .. } = window;
        let has_steps = |offer: &IntervalOffer| {
            offer.step_count > 0 && offer.first_step as usize + offer.step_count as usize <= window.steps.len()
        };
        let batteries = (0..window.devices.len()).filter(|&device| window.devices[device].is_battery);
        *len > 0
            && *buses > 0
            && *buses == network.buses.len()
            && network.lines.iter().all(|line| line.from != line.to && line.from.max(line.to).index() < *buses)
            && [balanced.start, limited.start, limited.end, balanced.end, *len].is_sorted()
            && len.checked_mul(*buses) == Some(window.demand.len())
            && len.checked_mul(window.devices.len()) == Some(window.offers.len())
            && window.devices.iter().all(|device| device.bus < *buses)
            && window.offers.iter().all(has_steps)
            && window.batteries.iter().map(|battery| battery.device).eq(batteries.clone())
            && batteries.flat_map(|device| &window.offers[window.span(device)]).all(|offer| offer.step_count == 2)
    }
}
