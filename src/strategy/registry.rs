//! The strategies and pricing schemes that files and flags can name.

use std::fmt;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;

use super::{Kind, SettingError, Settings, Strategy};
use crate::error::{BoxError, unknown_name};
use crate::market::{ClearedWindow, IntervalPrices, Schemes};
use crate::model::StrategySpec;

type Build = dyn Fn(&Settings<'_>) -> Result<Box<dyn Strategy>, SettingError> + Send + Sync;

/// The known kinds of strategy and pricing schemes. The default holds the built-in ones.
#[derive(Clone)]
pub struct Registry {
    kinds: Vec<Arc<Registered>>,
    schemes: Schemes,
}

pub(crate) struct Registered {
    pub name: String,
    pub summary: String,
    keys: Vec<String>,
    // The wrapper keeps a registry usable across `catch_unwind`.
    build: AssertUnwindSafe<Box<Build>>,
}

impl Default for Registry {
    fn default() -> Self {
        let kinds = [
            super::fixed::KIND,
            super::peak::KIND,
            super::random::KIND,
            super::arbitrage::KIND,
            super::opportunity_cost::KIND,
            super::reciprocator::KIND,
            super::roth_erev::KIND,
            super::bandit::KIND,
            super::q_learning::KIND,
            super::best_response::KIND,
        ];
        kinds.into_iter().fold(Self { kinds: Vec::new(), schemes: Schemes::default() }, Self::with)
    }
}

impl fmt::Debug for Registry {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let kinds: Vec<&str> = self.kinds().map(|kind| kind.name.as_str()).collect();
        let schemes: Vec<&str> = self.schemes.summaries().map(|(name, _)| name).collect();
        formatter.debug_struct("Registry").field("kinds", &kinds).field("schemes", &schemes).finish()
    }
}

impl Registry {
    /// Adds `kind`, in place of any of the same name.
    pub fn with(self, kind: Kind) -> Self {
        self.with_strategy(kind.name, kind.summary, kind.keys, kind.build)
    }

    /// Adds a kind of strategy, in place of any of the same name. Unlike a [`Kind`]'s, its `build` may capture data.
    ///
    /// `keys` are all that its agent files may hold besides `kind`. Without a file, it enters a study by `name`.
    pub fn with_strategy(
        mut self,
        name: &str,
        summary: &str,
        keys: &[&str],
        build: impl Fn(&Settings<'_>) -> Result<Box<dyn Strategy>, SettingError> + Send + Sync + 'static,
    ) -> Self {
        self.kinds.retain(|known| known.name != name);
        self.kinds.push(Arc::new(Registered {
            name: name.into(),
            summary: summary.into(),
            keys: keys.iter().map(|&key| key.into()).collect(),
            build: AssertUnwindSafe(Box::new(build)),
        }));
        self
    }

    /// Adds a pricing scheme, which then works in every study as `NAME`, `NAME+loc` and `NAME+mw`.
    ///
    /// `price` is called as each interval clears. Every day starts from a fresh clone of it, so it
    /// may carry state through a day. The name, of letters, digits, `-` and `_`, must be no built-in's.
    ///
    /// ```
    /// use truebid::{IntervalPrices, Market, Registry, Scenario};
    ///
    /// let registry = Registry::default().with_scheme("capped", "LMP, up to $32", |window| {
    ///     Ok(IntervalPrices::uniform(window, |bus| window.lmp(bus, 0).min(32.0)))
    /// })?;
    /// let mut market = Market::new(Scenario::load("example-1")?, "capped+loc", 1, registry)?;
    /// assert_eq!(market.play(1)?.price("G2")?[1], 32.0);
    /// # Ok::<(), truebid::Error>(())
    /// ```
    pub fn with_scheme(
        mut self,
        name: &str,
        summary: &str,
        price: impl FnMut(&ClearedWindow<'_>) -> Result<IntervalPrices, BoxError> + Clone + Send + Sync + 'static,
    ) -> crate::error::Result<Self> {
        self.schemes.add(name, summary, price)?;
        Ok(self)
    }

    pub(crate) fn kinds(&self) -> impl Iterator<Item = &Registered> {
        self.kinds.iter().map(|kind| &**kind)
    }

    pub(crate) fn schemes(&self) -> &Schemes {
        &self.schemes
    }

    /// Makes a fresh strategy for a market that settles `intervals` intervals a day.
    pub(crate) fn build(&self, spec: &StrategySpec, intervals: usize) -> Result<Box<dyn Strategy>, SettingError> {
        let Some(kind) = self.kinds().find(|kind| kind.name == spec.kind) else {
            let known = self.kinds().map(|kind| kind.name.as_str());
            return Err(SettingError::new("kind", unknown_name("kind", &spec.kind, known)));
        };
        // A key within a table, such as `units.peaker.adder`, is the kind's own to check.
        let is_known = |key: &str| kind.keys.iter().any(|known| key.split('.').next() == Some(known) || known == key);
        if let Some(key) = spec.settings.keys().find(|key| !is_known(key)) {
            let known = std::iter::once("kind").chain(kind.keys.iter().map(String::as_str));
            return Err(SettingError::new(key, unknown_name("key", key, known)));
        }
        (kind.build.0)(&Settings { values: &spec.settings, intervals })
    }
}
