//! Daily load shapes, for cases that hold one moment's load.

use std::path::Path;

use super::notes::Notes;
use super::options::ImportOptions;
use crate::error::{Error, Result, unknown_name};
use crate::input::load::{self, LoadFile};
use crate::input::node::Node;
use crate::input::place::{Place, number_text};
use crate::input::sources::Sources;
use crate::model::limits::{MAX_INTERVALS, MAX_WINDOW};

/// Made-up shapes by name, in per cent of the case's load for each hour from midnight.
const LOAD_SHAPES: [(&str, [u8; 24]); 4] = [
    ("summer", [72, 69, 67, 66, 66, 68, 72, 77, 82, 86, 90, 93, 95, 97, 99, 100, 100, 99, 96, 93, 90, 86, 81, 76]),
    ("winter", [72, 70, 69, 69, 71, 77, 87, 94, 94, 92, 90, 88, 87, 86, 86, 88, 94, 100, 99, 96, 92, 87, 81, 76]),
    ("duck", [72, 70, 68, 68, 70, 74, 79, 77, 70, 64, 61, 60, 60, 61, 65, 73, 85, 96, 100, 98, 93, 87, 81, 76]),
    ("flat", [100; 24]),
];
const LARGEST_FACTOR: f64 = 10.0;
const DEFAULT_LOOK_AHEAD: usize = 23;

pub(super) struct Shape {
    /// One for each settled interval, then the look-ahead.
    pub factors: Vec<f64>,
    pub intervals: usize,
    pub interval_minutes: f64,
}

impl Shape {
    pub fn new(options: &ImportOptions, notes: &mut Notes) -> Result<Self> {
        let interval_minutes = options.interval_minutes.unwrap_or(60.0);
        if !(1.0..=1440.0).contains(&interval_minutes) {
            return Err(Error::input(format!("--interval-minutes {interval_minutes} is out of range. Use 1 to 1440")));
        }
        let Some(choice) = &options.load_shape else {
            if options.look_ahead.is_some() {
                return Err(Error::input("--look-ahead repeats the start of a load shape. Give --load-shape too"));
            }
            notes.add("Assumed one interval at the case's own load. --load-shape gives it a day.");
            return Ok(Self { factors: vec![1.0], intervals: 1, interval_minutes });
        };
        let flag = Place::Flag(format!("--load-shape {choice}").into());
        let day = factors(choice, interval_minutes, &flag, notes)?;
        if let Some(factor) = day.iter().find(|factor| !(0.0..=LARGEST_FACTOR).contains(*factor)) {
            let fix = format!("Give multiples of the case's load from 0 to {LARGEST_FACTOR}, such as 0.8");
            return Err(flag.error(format!("the factor {} is out of range. {fix}", number_text(*factor))));
        }
        let intervals = day.len();
        let look_ahead = options.look_ahead.unwrap_or(DEFAULT_LOOK_AHEAD.min(intervals - 1));
        if look_ahead >= MAX_WINDOW || intervals + look_ahead > MAX_INTERVALS {
            return Err(flag.error(format!(
                "{intervals} intervals and {look_ahead} of look-ahead pass the limits of {MAX_INTERVALS} in all \
                 and {MAX_WINDOW} in a window. Use fewer"
            )));
        }
        notes.add(format!(
            "Assumed {intervals} intervals of {interval_minutes} minutes, with every bus's load scaled by the shape \
             {choice}, which then starts again for {look_ahead} intervals of look-ahead."
        ));
        let factors = day.into_iter().cycle().take(intervals + look_ahead).collect();
        Ok(Self { factors, intervals, interval_minutes })
    }
}

/// Never empty.
fn factors(choice: &str, minutes: f64, flag: &Place, notes: &mut Notes) -> Result<Vec<f64>> {
    if Path::new(choice).is_file() {
        return read_file(Path::new(choice), minutes, notes);
    }
    if let Some((_, hourly)) = LOAD_SHAPES.iter().find(|shape| shape.0 == choice) {
        let intervals = 1440.0 / minutes;
        if intervals.fract() != 0.0 {
            return Err(flag.error(format!("--interval-minutes {minutes} does not divide a day. Use 5, 15, 30 or 60")));
        }
        let between_hours = |interval: usize| {
            let hour = interval as f64 * minutes / 60.0;
            let [this, next] = [0, 1].map(|ahead| f64::from(hourly[(hour as usize + ahead) % 24]));
            (this + (next - this) * hour.fract()) / 100.0
        };
        return Ok((0..intervals as usize).map(between_hours).collect());
    }
    plain_numbers(choice.split(',')).ok_or_else(|| {
        let unknown = unknown_name("load shape", choice, LOAD_SHAPES.iter().map(|shape| shape.0));
        flag.error(format!("{unknown}; or give factors such as 0.7,0.9,1, or a file of them"))
    })
}

fn plain_numbers<'a>(texts: impl Iterator<Item = &'a str>) -> Option<Vec<f64>> {
    texts.map(|text| text.trim().parse().ok()).collect::<Option<Vec<f64>>>().filter(|numbers| !numbers.is_empty())
}

/// Bare numbers, one a line or all on one line, or else a load file with one column of values.
fn read_file(path: &Path, minutes: f64, notes: &mut Notes) -> Result<Vec<f64>> {
    let mut sources = Sources::default();
    let file = &sources.file(path)?;
    let text = Sources::default().decode(file).map_or(String::new(), |source| source.text);
    let text = text.trim();
    if let Some(factors) = plain_numbers(text.split(if text.contains('\n') { '\n' } else { ',' })) {
        return Ok(factors);
    }
    let maps = &Node::empty_table(&file.place);
    let mut loads = load::read(
        &LoadFile { file, maps, interval_minutes: minutes, known_buses: &[], is_shape: true },
        &mut sources,
    )?;
    sources.warnings.into_iter().for_each(|warning| notes.add(warning));
    if loads.samples.len() > 1 || loads.buses.len() > 1 {
        return Err(file.place.error("a load shape is one series of factors. Remove the other samples or buses"));
    }
    Ok(loads.samples.remove(0).profile.mw)
}
