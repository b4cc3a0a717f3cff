//! Load files.

use super::header::Headings;
use super::layouts::DEMAND;
use super::number::Decimal;
use super::sheet::Sheet;
use crate::error::Result;
use crate::input::demand::{Loads, Sample};
use crate::input::node::{ANY_MW, Node, Value};
use crate::input::sources::Sources;
use crate::model::Profile;

pub(in crate::input) fn read_loads(path: &Node, maps: &Node, known: &[String], sources: &mut Sources) -> Result<Loads> {
    let headings = Headings::new(&DEMAND, maps, &[])?;
    let source = sources.table("file", path)?;
    let is_bus = |heading: &str| known.iter().any(|bus| bus == heading);
    let sheet = Sheet::open(&source, |heading| headings.is_known(heading) || is_bus(heading))?;
    let (found, loads) = headings.find(&sheet, is_bus, sources)?;
    let column = |key: &str| found.iter().find(|column| column.field.key == key).map(|column| column.index);
    let decimal = Decimal::of(&sheet, &loads, (DEMAND.key, &headings.map), sources)?;
    let mut samples: Vec<Sample> = Vec::new();
    for row in sheet.rows() {
        let row = row?;
        let place = sheet.place(&row);
        let label = column("sample").map_or("the demand".into(), |index| format!("sample {}", row.cell(index)));
        if samples.last().is_none_or(|sample| sample.label != label) {
            samples.push(Sample {
                label,
                place: place.clone(),
                profile: Profile { buses: loads.len(), mw: Vec::new() },
            });
        }
        let Some(Sample { profile, .. }) = samples.last_mut().filter(|_| !loads.is_empty()) else { break };
        let expected = (profile.intervals() + 1).to_string();
        if column("interval").is_some_and(|index| row.cell(index) != expected) {
            return Err(place.error(format!("interval {expected} should come here. Number the intervals in order")));
        }
        for &index in &loads {
            let mw = Value::Number(decimal.read(row.cell(index), &sheet, &row, index)?);
            profile.mw.push(Node::new(mw, &place).number(sheet.header.cell(index), ANY_MW)?);
        }
    }
    if samples.is_empty() || loads.is_empty() {
        return Err(source.place.error("there is no demand in this file. Give a column for each bus"));
    }
    let buses = loads.iter().map(|&index| (sheet.header.cell(index).into(), sheet.place(&sheet.header))).collect();
    Ok(Loads { buses, samples, day_length: None })
}
