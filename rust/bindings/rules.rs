//! Reads each [`Rule`] from its value in Python.

use std::sync::Arc;

use pyo3::prelude::*;

use super::{Fields, require};
use crate::model::rules::spacing::{Ratio, Spacing};
use crate::model::rules::stations::{LONGEST_TIME, Stations, Times};
use crate::model::rules::timing::{Clock, LONGEST_STEP, NEVER, Timing, Window};
use crate::model::{HARD, Problem, Rule};

type Read = fn(&Bound<'_, PyAny>, &Problem) -> PyResult<Arc<dyn Rule>>;

/// Each rule's key, and its reader.
pub const READERS: [(&str, Read); 3] =
    [("spacing", spacing), ("stations", stations), ("timing", timing)];

fn spacing(value: &Bound<'_, PyAny>, problem: &Problem) -> PyResult<Arc<dyn Rule>> {
    let (mut ratios, mut weights) = (Vec::new(), Vec::new());
    for item in value.try_iter()? {
        let mut fields = Fields::new(&item?)?;
        let has: Vec<bool> = fields.take("has")?;
        let limit: (usize, usize) = (fields.take("at_most")?, fields.take("in_any")?);
        let weight = fields.take::<Option<f64>>("weight")?.unwrap_or(HARD);
        let (previous, full) = (fields.take("previous")?, fields.take("full_windows")?);
        fields.finish()?;
        require(has.len() == problem.models(), "a ratio must know every model")?;
        require((1..=u16::MAX.into()).contains(&limit.1), "a window is out of range")?;
        ratios.push(Ratio::new(has, limit, previous, full, weight == HARD, problem.units));
        weights.push(weight);
    }
    Ok(Arc::new(Spacing::new(ratios, weights, problem)))
}

fn stations(value: &Bound<'_, PyAny>, problem: &Problem) -> PyResult<Arc<dyn Rule>> {
    let mut fields = Fields::new(value)?;
    let (lengths, cycles): (Vec<i64>, Vec<i64>) = (fields.take("lengths")?, fields.take("cycles")?);
    let work: Vec<Vec<i64>> = fields.take("work")?;
    let weights: Vec<Option<f64>> = fields.take("weights")?;
    fields.finish()?;
    let fits = work.iter().chain([&lengths]).all(|row| row.len() == weights.len())
        && [work.len(), cycles.len()] == [problem.models(); 2];
    require(fits, "the stations do not fit the models")?;
    let is_time = |time| (0..=LONGEST_TIME).contains(time);
    require(
        work.iter().chain([&lengths, &cycles]).flatten().all(is_time),
        "a time is out of range",
    )?;
    let weights = weights.iter().map(|weight| weight.unwrap_or(HARD)).collect();
    Ok(Arc::new(Stations::new(Times { lengths, work, cycles }, weights, problem)))
}

/// A window is its release, latest and due position, its release and due time, and its importance.
fn timing(value: &Bound<'_, PyAny>, problem: &Problem) -> PyResult<Arc<dyn Rule>> {
    let mut fields = Fields::new(value)?;
    let lists: Vec<Vec<[i64; 6]>> = fields.take("windows")?;
    let weight = fields.take::<Option<f64>>("late_weight")?.unwrap_or(HARD);
    let clock: Option<(Vec<i64>, f64, bool)> = fields.take("clock")?;
    fields.finish()?;
    let is_in_range =
        lists.iter().flatten().flatten().all(|limit| (-NEVER..=NEVER).contains(limit));
    require(is_in_range && lists.len() == problem.models(), "the windows do not fit")?;
    let clock = clock.map(|(takts, time_per_cost, follows_previous)| Clock {
        takts,
        time_per_cost,
        follows_previous,
        line: problem.line.clone(),
    });
    let fits = |Clock { takts, .. }: &Clock| {
        takts.len() == problem.models()
            && takts.iter().all(|takt| (1..=LONGEST_STEP).contains(takt))
    };
    require(clock.as_ref().is_none_or(fits), "the takts do not fit")?;
    let window = |&[release, latest, due, release_time, due_time, importance]: &[i64; 6]| Window {
        release,
        latest,
        due,
        release_time,
        due_time,
        importance,
    };
    let lists: Vec<Vec<_>> = lists.iter().map(|list| list.iter().map(window).collect()).collect();
    Ok(Arc::new(Timing::new(&lists, clock, weight, problem)))
}
