//! A program written against all of release 0.1.0's API. Add to it, and never change what is here.

use std::fmt::{Debug, Display};
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::process::ExitCode;

use truebid::{
    Bid, Error, Evening, Generator, Kind, Market, MarketDay, Morning, Registry, Result, Scenario, SettingError,
    Settings, Strategy, UnitDay,
};

const CHASER: Kind = Kind::new("chaser", "offers just under yesterday's price", &["margin", "hours", "unit"], build);
const TRUTHFUL: Bid = Bid::truthful();
const MAIN: fn(Registry) -> ExitCode = truebid::run_command_line;

struct Chaser {
    margin: f64,
    adder: f64,
}

fn build(settings: &Settings<'_>) -> Result<Box<dyn Strategy>, SettingError> {
    let hours: Option<&[f64]> = settings.numbers("hours")?;
    let unit: Option<&str> = settings.text("unit")?;
    if hours.is_some() && unit.is_some() {
        return Err(SettingError::new("unit", "cannot go with hours"));
    }
    Ok(Box::new(Chaser { margin: settings.number("margin", 1.0, 0.0..=10.0)?, adder: 0.0 }))
}

impl Strategy for Chaser {
    fn bid(&mut self, morning: &mut Morning<'_>) -> Bid {
        let units: &[Generator] = morning.units();
        let demand: &[f64] = morning.demand_mw();
        assert_eq!((units[0].name(), demand, morning.interval_hours()), ("G2", &[420.0, 590.0, 590.0][..], 1.0));
        assert!((0.0..1.0).contains(&morning.random()));
        TRUTHFUL.with_adder(self.adder)
    }

    fn learn(&mut self, evening: &Evening<'_>) {
        let Evening { units, days, profit, mean_price, interval_hours, .. } = *evening;
        let (units, days): (&[Generator], &[UnitDay<'_>]) = (units, days);
        let UnitDay { bus_price, own_price, delivered_mw, .. } = days[0];
        let cost = units[0].marginal_cost(0.0);
        let margins = own_price.iter().zip(delivered_mw).map(|(price, mw)| (price - cost) * mw * interval_hours);
        assert!((margins.sum::<f64>() - profit).abs() < 1e-6);
        assert!(bus_price.iter().any(|&price| price >= mean_price));
        self.adder = bus_price.iter().copied().fold(cost, f64::max) - cost - self.margin;
    }

    fn remembers(&self) -> bool {
        true
    }

    fn is_random(&self) -> bool {
        false
    }
}

/// Only the required method.
struct Plain;

impl Strategy for Plain {
    fn bid(&mut self, _: &mut Morning<'_>) -> Bid {
        Bid::default()
    }
}

#[test]
fn a_strategy_of_its_own_plays_a_market() -> Result<()> {
    let copies: [Kind; 2] = [CHASER, CHASER];
    let registry = copies.into_iter().fold(Registry::default(), Registry::with);
    let scenario = Scenario::load_with("example-1", &["strategies.G2={kind='chaser',margin=2}"], &registry)?;
    let mut market = Market::new(scenario, "lmp", 1, registry.clone())?;
    let day: MarketDay<'_> = market.play(1)?;
    let (prices, output): (&[f64], &[f64]) = (day.price("G2")?, day.delivered_mw("G2")?);
    let rounded = |values: &[f64]| values.iter().map(|value| value.round()).collect::<Vec<_>>();
    assert_eq!((rounded(prices), rounded(output)), (vec![25.0, 35.0, 30.0], vec![40.0, 90.0, 90.0]));
    assert_eq!((day.profit("G2")?.round(), day.consumer_payment().round()), (250.0, 48_850.0));
    assert_eq!(market.play(2)?.price("G2")?[2].round(), 33.0);

    market.hold("G2", &TRUTHFUL.with_markup(0.2))?;
    assert_eq!(market.play(3)?.price("G2")?[2].round(), 36.0);
    market.seat("G2", Box::new(Plain))?;
    market.seat("G1", Box::new(TRUTHFUL))?;
    assert_eq!(market.play(4)?.profit("G2")?.round(), 250.0);

    let error: Error =
        Scenario::load_with("example-1", &["strategies.G2={kind='chaser',hours=[1],unit='a'}"], &registry).unwrap_err();
    assert!(error.is_bad_input() && error.to_string().contains("cannot go with hours"));
    Ok(())
}

#[test]
fn generators_and_bids_read_as_they_did() -> Result<()> {
    let scenario = Scenario::load("example-1")?;
    let unit: &Generator = &scenario.generators()[1];
    let limits = [unit.capacity_mw(), unit.min_mw(), unit.ramp_up_mw_per_hour(), unit.ramp_down_mw_per_hour()];
    assert_eq!(limits, [500.0, 0.0, 50.0, 50.0]);
    assert_eq!(serde_json::to_value(&scenario).unwrap()["generators"][1], serde_json::to_value(unit).unwrap());

    let bid = TRUTHFUL.with_adders(vec![1.0, 2.0]).with_slope(0.5).with_ramp_share(2.0).with_capacity_share(0.9);
    assert_eq!(bid.to_string(), "adder=1:2,slope=0.5,ramp_share=2,capacity_share=0.9");
    let json = r#"{"markup":0.0,"adder":[1.0,2.0],"slope":0.5,"ramp_share":2.0,"capacity_share":0.9}"#;
    assert_eq!(serde_json::to_string(&bid).unwrap(), json);
    assert_eq!(serde_json::from_str::<Bid>(json).unwrap(), bid);
    Ok(())
}

// The compiler checks what follows: a program may rely on any trait that a released type had.
const fn data<T: Debug + Clone + PartialEq + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + 'static>() {}
const fn error<T: std::error::Error + Display + Eq>() {}
const fn shared<T: Debug + Clone + Send + Sync + UnwindSafe + RefUnwindSafe + 'static>() {}
const fn copied<T: Copy>() {}
const fn sent<T: Send + Sync>() {}

const _: () = {
    data::<(Bid, Generator, Scenario, Error, SettingError)>();
    error::<Error>();
    shared::<(Kind, Registry)>();
    copied::<(Kind, MarketDay<'_>)>();
    sent::<(Market, MarketDay<'_>, Evening<'_>, Morning<'_>, Settings<'_>, Box<dyn Strategy>)>();
    let _ = MAIN;
};
