//! The list of studies.

use serde::{Deserialize, Serialize};

use crate::error::Result;
use crate::runner::AnyPlan;
use crate::store::Manifest;
use crate::study::Plan;
use crate::study::equilibrium::{EquilibriumOptions, EquilibriumPlan};
use crate::study::respond::{RespondOptions, RespondPlan};
use crate::study::run::{RunOptions, RunPlan};
use crate::study::screen::{ScreenOptions, ScreenPlan};
use crate::study::sweep::{SweepOptions, SweepPlan};
use crate::study::tournament::{TournamentOptions, TournamentPlan};
use crate::study::verify::{VerifyOptions, VerifyPlan};

macro_rules! studies {
    ($($name:ident($options:ident, $plan:ident)),+ $(,)?) => {
        /// Which study to run, with its options. Each study's options convert to it.
        #[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
        #[serde(rename_all = "lowercase")]
        #[non_exhaustive]
        pub enum StudyOptions {
            $(#[doc = concat!("See [`", stringify!($options), "`].")] $name($options)),+
        }

        $(impl From<$options> for StudyOptions {
            fn from(options: $options) -> Self {
                Self::$name(options)
            }
        })+

        /// The plan that a manifest records.
        pub(super) fn read_plan(manifest: &Manifest) -> Result<Box<dyn AnyPlan>> {
            match manifest.command.as_str() {
                $($plan::COMMAND => Ok(Box::new(manifest.typed_plan::<$plan>()?)),)+
                _ => Err(manifest.unknown_command()),
            }
        }
    };
}

studies! {
    Run(RunOptions, RunPlan),
    Respond(RespondOptions, RespondPlan),
    Screen(ScreenOptions, ScreenPlan),
    Tournament(TournamentOptions, TournamentPlan),
    Equilibrium(EquilibriumOptions, EquilibriumPlan),
    Verify(VerifyOptions, VerifyPlan),
    Sweep(SweepOptions, SweepPlan),
}
