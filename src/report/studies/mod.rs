//! What each study's report shows.

mod bids;
mod cut;
mod equilibrium;
mod lie;
mod payoffs;
mod respond;
mod run;
mod screen;
mod surface;
mod sweep;
mod tournament;
mod verify;

use super::folder::Folder;
use super::page::Section;
use crate::error::Result;
use crate::study::Plan;
use crate::study::equilibrium::EquilibriumPlan;
use crate::study::respond::RespondPlan;
use crate::study::run::RunPlan;
use crate::study::screen::ScreenPlan;
use crate::study::sweep::SweepPlan;
use crate::study::tournament::TournamentPlan;
use crate::study::verify::VerifyPlan;

type Drawer = fn(&Folder<'_>) -> Result<Vec<Section>>;

pub(super) fn drawer(command: &str) -> Option<Drawer> {
    match command {
        RunPlan::COMMAND => Some(run::sections),
        RespondPlan::COMMAND => Some(respond::sections),
        ScreenPlan::COMMAND => Some(screen::sections),
        TournamentPlan::COMMAND => Some(tournament::sections),
        EquilibriumPlan::COMMAND => Some(equilibrium::sections),
        VerifyPlan::COMMAND => Some(verify::sections),
        SweepPlan::COMMAND => Some(sweep::sections),
        _ => None,
    }
}
