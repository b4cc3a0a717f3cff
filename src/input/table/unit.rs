//! Units, and how a value in one becomes the quantity that truebid wants.

/// What a column holds.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Quantity {
    Text,
    Power,
    /// A line's limit, which may be unlimited.
    Rating,
    /// Power, or the energy of an interval.
    Load,
    Energy,
    Ramp,
    Price,
    /// A price, or this word.
    PriceOr(&'static str),
    Quadratic,
    Steps,
    Reactance,
    /// A phase shifter's flow or its angle.
    Shift,
    Share,
    /// A share that multiplies the value at this key.
    Derating(&'static str),
    /// Whether a row is in service.
    Status,
}

impl Quantity {
    /// The unit of a scenario's key.
    pub fn unit(self) -> &'static str {
        match self {
            Self::Text | Self::Status => "",
            Self::Power | Self::Rating | Self::Load | Self::Shift => "MW",
            Self::Energy => "MWh",
            Self::Ramp => "MW/h",
            Self::Price | Self::PriceOr(_) => "$/MWh",
            Self::Quadratic => "$/MW²h",
            Self::Steps => "MW@$/MWh",
            Self::Reactance | Self::Share | Self::Derating(_) => "p.u.",
        }
    }

    pub fn is_numeric(self) -> bool {
        !matches!(self, Self::Text | Self::Status)
    }
}

/// One word of a unit, with its size in truebid's units.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Part {
    Dollars(f64),
    Megawatts(f64),
    Hours(f64),
    /// The scenario's interval, as a length of time.
    Interval,
    Share(f64),
    Radians(f64),
    Ohms,
    Times(f64),
    Per,
    Squared,
    /// A unit of something that no column holds, such as fuel or voltage.
    Other,
}

/// The parts of a unit, in no order: `ramp_mw_h` has lost its slash, so only the quantity can arrange them.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Unit {
    dollars: Option<f64>,
    megawatts: Option<f64>,
    hours: Option<f64>,
    share: Option<f64>,
    radians: Option<f64>,
    times: Option<f64>,
    per: bool,
    per_interval: bool,
    /// As in MWh/h.
    hours_twice: bool,
    squared: bool,
    ohms: bool,
    other: bool,
}

/// What turns a column's values into truebid's unit.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Scale {
    Times(f64),
    /// Times this, and times the row's value at this key.
    Of(f64, &'static str),
    /// Times this gives an angle in radians.
    Radians(f64),
}

/// How well a unit suits a quantity.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Fit {
    Sure(Scale),
    /// The unit leaves something out, as MW does for a ramp.
    Likely(Scale),
    /// Files use this heading for either of two units. The scale is the second's.
    Either(Scale, [&'static str; 2]),
    Wrong,
}

impl Unit {
    pub(super) fn add(&mut self, part: Part) {
        self.hours_twice |= self.per && part == Part::Hours(1.0) && self.hours == Some(1.0);
        let (slot, size) = match part {
            Part::Dollars(size) => (&mut self.dollars, size),
            Part::Megawatts(size) => (&mut self.megawatts, size),
            Part::Hours(size) => (&mut self.hours, size),
            Part::Share(size) => (&mut self.share, size),
            Part::Radians(size) => (&mut self.radians, size),
            Part::Times(size) => (&mut self.times, size),
            Part::Interval => return self.per_interval = true,
            Part::Ohms => return self.ohms = true,
            Part::Per => return self.per = true,
            Part::Squared => return self.squared = true,
            Part::Other => return self.other = true,
        };
        // A heading such as capacity_mw (kW) contradicts itself.
        self.other |= slot.replace(size).is_some_and(|before| before != size);
    }

    pub fn is_absent(self) -> bool {
        self == Self::default()
    }

    pub fn is_ohms(self) -> bool {
        self.ohms
    }

    pub fn is_per_cent(self) -> bool {
        self.share == Some(0.01)
    }

    pub fn is_power(self) -> bool {
        self.megawatts.is_some() && self.dollars.is_none()
    }

    pub fn fit(self, quantity: Quantity, interval_hours: f64) -> Fit {
        use Quantity::*;
        let times = self.times.unwrap_or(1.0);
        let sure = |factor: f64| Fit::Sure(Scale::Times(factor * times));
        let likely = |factor: f64| Fit::Likely(Scale::Times(factor * times));
        let is_bare = (Self { times: None, ..self }).is_absent();
        let dollars = self.dollars.unwrap_or(1.0);
        let megawatts = self.megawatts.unwrap_or(1.0);
        let hours = match self.hours {
            _ if self.per_interval && quantity == Ramp => Some(interval_hours),
            // The minutes of "MW min" or "MW 5 min" describe a power, and do not divide it.
            Some(hours) if hours < 1.0 && !self.per && quantity != Ramp => None,
            hours => hours,
        };
        match (quantity, self.dollars, self.megawatts, hours, self.share) {
            (Text | Status, ..) => Fit::Sure(Scale::Times(1.0)),
            (Shift, ..) if is_bare => Fit::Either(Scale::Times(times), ["degrees", "MW"]),
            _ if is_bare => sure(1.0),
            _ if self.other || (self.squared && quantity != Quadratic) => Fit::Wrong,
            (Shift, None, None, None, None) if let Some(size) = self.radians => Fit::Sure(Scale::Radians(size)),
            (Reactance, None, None, None, None) if self.ohms => sure(1.0),
            _ if self.radians.is_some() || self.ohms => Fit::Wrong,

            (Power | Rating | Load | Shift, None, Some(_), None, None) => sure(megawatts),
            (Load, None, _, Some(1.0), None) if interval_hours == 1.0 || self.hours_twice => sure(megawatts),
            (Load, None, _, Some(1.0), None) => Fit::Either(
                Scale::Times(megawatts * times / interval_hours),
                match megawatts {
                    ..1.0 => ["kW", "kWh"],
                    1.0 => ["MW", "MWh"],
                    _ => ["GW", "GWh"],
                },
            ),
            (Energy, None, Some(_), Some(1.0), None) => sure(megawatts),
            (Power, None, None, None, Some(share)) => Fit::Sure(Scale::Of(share, "capacity_mw")),
            (Energy, None, None, None, Some(share)) => Fit::Sure(Scale::Of(share, "energy_mwh")),
            (Energy, None, None, Some(hours), None) => Fit::Sure(Scale::Of(hours, "power_mw")),
            (Reactance | Share | Derating(_), None, None, None, Some(share)) => sure(share),

            (Ramp, None, _, Some(hours), None) => sure(megawatts / hours),
            (Ramp, None, Some(_), None, None) => likely(megawatts),
            (Ramp, None, None, Some(hours), Some(share)) => Fit::Sure(Scale::Of(share / hours, "capacity_mw")),
            (Ramp, None, None, None, Some(share)) => Fit::Likely(Scale::Of(share, "capacity_mw")),

            (Price | PriceOr(_) | Quadratic, Some(_), None, None, None) => sure(dollars),
            (Price | PriceOr(_), _, Some(_), Some(1.0), None) => sure(dollars / megawatts),
            (Price | PriceOr(_), _, Some(_), None, None) => likely(dollars / megawatts),
            (Quadratic, _, Some(_), _, None) if self.squared => sure(dollars / megawatts.powi(2)),
            (Quadratic | Steps, None | Some(1.0), Some(1.0), _, None) => likely(1.0),
            _ => Fit::Wrong,
        }
    }
}
