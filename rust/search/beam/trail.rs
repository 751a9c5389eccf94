//! How each state was reached, and the translation between steps and plans.
//!
//! Among twins a step always builds the first slot with a given count, which keeps their counts
//! in falling order. Which model a slot stands for therefore shifts along the way.

use super::layer::{State, Step};
use crate::model::Model;
use crate::search::layout::Layout;

/// Bounds the trail's memory, at 8 bytes a link and up to twice as many between clean-ups.
const MAX_LINKS: usize = 3_000_000;

#[derive(Clone, Copy)]
struct Link {
    parent: u32,
    step: Step,
}

/// A tree of steps. Link 0 is the root, and a parent comes before its children.
pub struct Trail {
    links: Vec<Link>,
    tidy_at: usize,
}

impl Default for Trail {
    fn default() -> Self {
        let root = Link { parent: 0, step: Step { slot: 0, goes_on: false } };
        Self { links: vec![root], tidy_at: 1 << 18 }
    }
}

impl Trail {
    #[inline(always)]
    pub fn add(&mut self, parent: u32, step: Step) -> u32 {
        self.links.push(Link { parent, step });
        self.links.len() as u32 - 1
    }

    #[inline(always)]
    pub fn rewrite(&mut self, link: u32, parent: u32, step: Step) {
        self.links[link as usize] = Link { parent, step };
    }

    /// Now and then drops the links that lead to none of `states`. False if too many remain.
    pub fn tidy(&mut self, states: &mut [State]) -> bool {
        if self.links.len() < self.tidy_at {
            return true;
        }
        let mut moved = vec![0u32; self.links.len()];
        states.iter().for_each(|state| moved[state.trail as usize] = 1);
        for (at, link) in self.links.iter().enumerate().rev() {
            moved[link.parent as usize] |= moved[at];
        }
        moved[0] = 0;
        let mut kept = 1;
        for at in 1..self.links.len() {
            if moved[at] != 0 {
                let Link { parent, step } = self.links[at];
                self.links[kept] = Link { parent: moved[parent as usize], step };
                moved[at] = kept as u32;
                kept += 1;
            }
        }
        self.links.truncate(kept);
        states.iter_mut().for_each(|state| state.trail = moved[state.trail as usize]);
        self.tidy_at = (3 * kept).clamp(1 << 18, kept + MAX_LINKS);
        kept <= MAX_LINKS
    }

    /// The plan, or its beginning, that ends with `link`.
    pub fn plan(&self, layout: &Layout, link: u32) -> Vec<Model> {
        let parent = |&link: &u32| Some(self.links[link as usize].parent).filter(|&up| up != 0);
        let path: Vec<u32> = std::iter::successors(Some(link), parent).collect();
        let mut models: Vec<Model> = layout.slots.iter().map(|slot| slot.model).collect();
        let mut plan = layout.problem.frozen.clone();
        let mut running: Option<usize> = None;
        for &link in path.iter().rev() {
            let Step { slot, goes_on } = self.links[link as usize].step;
            let slot = slot as usize;
            // A run that goes on in another lane has stepped to a twin, and takes its model along.
            if let Some(from) = running.filter(|&s| layout.slots[s].lane != layout.slots[slot].lane)
            {
                models.swap(from, slot);
            }
            plan.push(models[slot]);
            running = goes_on.then_some(slot);
        }
        plan
    }
}

/// The steps that build `plan`, or one that differs from it by the names of twins.
pub fn steps_of(layout: &Layout, plan: &[Model]) -> Vec<Step> {
    let free = &plan[layout.start - 1..];
    let mut first_twin = Vec::from_iter(0..layout.slots.len());
    for (index, slot) in layout.slots.iter().enumerate() {
        first_twin[index] = if slot.twin { first_twin[index - 1] } else { index };
    }
    let (mut built, mut sorted) = (vec![0; layout.slots.len()], vec![0; layout.slots.len()]);
    let step = |(k, &model): (usize, &Model)| {
        let own = layout.slot_of[model as usize];
        let first = first_twin[own];
        let slot = first + sorted[first..].iter().take_while(|&&count| count > built[own]).count();
        built[own] += 1;
        sorted[slot] += 1;
        let goes_on =
            free.get(k + 1).is_some_and(|&next| layout.lane_of(next) == layout.lane_of(model));
        Step { slot: slot as u16, goes_on }
    };
    free.iter().enumerate().map(step).collect()
}
