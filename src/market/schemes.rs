//! The list of pricing schemes: the built-in ones, and those that a program adds.

use std::panic::AssertUnwindSafe;
use std::sync::{Arc, Mutex, PoisonError};

use super::outside::{Outside, PriceFunction};
use super::{Keeps, Scheme, SchemeKind, cimp, cmp, frp, lmp, mlmp, pab, pmp, tlmp};
use crate::error::{Error, Result};
use crate::model::Scenario;

pub(crate) static BUILT_IN_SCHEMES: &[SchemeKind] =
    &[lmp::KIND, tlmp::KIND, pab::KIND, pmp::KIND, cmp::KIND, mlmp::KIND, cimp::KIND, frp::KIND];

/// Makes a fresh scheme for each day of one market.
pub(crate) type SchemeMaker = Box<dyn Fn() -> Box<dyn Scheme> + Send + Sync>;

#[derive(Clone, Default)]
pub(crate) struct Schemes {
    added: Vec<Arc<Added>>,
}

struct Added {
    kind: &'static SchemeKind,
    summary: String,
    for_market: AssertUnwindSafe<Box<ForMarket>>,
}

type ForMarket = dyn Fn(Arc<Scenario>) -> SchemeMaker + Send + Sync;

impl Schemes {
    pub fn add(&mut self, name: &str, summary: &str, price: impl PriceFunction) -> Result<()> {
        let kind = outside_kind(&name.to_lowercase())?;
        let for_market = move |scenario: Arc<Scenario>| -> SchemeMaker {
            let price = price.clone();
            Box::new(move || Box::new(Outside { price: price.clone(), scenario: Arc::clone(&scenario) }))
        };
        self.added.retain(|known| known.kind != kind);
        let for_market = AssertUnwindSafe(Box::new(for_market) as Box<ForMarket>);
        self.added.push(Arc::new(Added { kind, summary: summary.into(), for_market }));
        Ok(())
    }

    pub fn kinds(&self) -> impl Iterator<Item = &'static SchemeKind> {
        BUILT_IN_SCHEMES.iter().chain(self.added.iter().map(|added| added.kind))
    }

    /// Each scheme's name and what it does.
    pub fn summaries(&self) -> impl Iterator<Item = (&str, &str)> {
        let added = self.added.iter().map(|added| (added.kind.name, added.summary.as_str()));
        BUILT_IN_SCHEMES.iter().map(|kind| (kind.name, kind.summary)).chain(added)
    }

    pub fn maker(&self, kind: &SchemeKind, scenario: &Arc<Scenario>) -> Result<SchemeMaker> {
        if let Some(new_day) = kind.new_day {
            return Ok(Box::new(new_day));
        }
        let added = self.added.iter().find(|added| added.kind == kind);
        let added = added.ok_or_else(|| Error::input(format!("the scheme {} is not registered", kind.name)))?;
        Ok((added.for_market.0)(Arc::clone(scenario)))
    }
}

/// The kind that stands for an outside scheme's name. It is kept for the life of the process, so
/// that a rule stays `Copy`, and a result folder opens in a program that lacks the scheme itself.
pub(super) fn outside_kind(name: &str) -> Result<&'static SchemeKind> {
    static NAMED: Mutex<Vec<&'static SchemeKind>> = Mutex::new(Vec::new());
    let is_plain = |letter: char| letter.is_ascii_alphanumeric() || matches!(letter, '-' | '_');
    if !name.starts_with(|first: char| first.is_ascii_alphabetic()) || !name.chars().all(is_plain) {
        return Err(Error::input(format!(
            "\"{name}\" cannot name a pricing scheme. Start with a letter, and use letters, digits, - and _"
        )));
    }
    if BUILT_IN_SCHEMES.iter().any(|kind| kind.name == name) {
        return Err(Error::input(format!("{name} is a built-in pricing scheme. Give yours another name")));
    }
    let mut named = NAMED.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some(kind) = named.iter().find(|kind| kind.name == name) {
        return Ok(kind);
    }
    let kind = SchemeKind {
        name: name.to_owned().leak(),
        summary: "",
        new_day: None,
        buys_ramp: false,
        has_price: true,
        keeps: Keeps::UnitPrices,
    };
    Ok(named.push_mut(Box::leak(Box::new(kind))))
}
