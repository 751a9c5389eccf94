//! The parts that each model uses.

use super::{Model, Problem};

/// Four parts side by side, as a vector register holds them. Rows are padded with zeros.
pub type Quad = [f64; 4];

#[derive(Clone, Debug)]
pub struct Parts {
    pub count: usize,
    /// Whole numbers, a row for each model. D²·quantity stays under 2^52, so that deviations
    /// times D are exact in floating point.
    quantities: Vec<f64>,
    /// What the user's quantities were multiplied by to make them whole.
    pub scale: f64,
    increments: Vec<Quad>,
    /// Is there if each model uses one of just one part.
    pub families: Option<Families>,
}

/// A grouping of the models, such as by body. Levelling it is the paper's usage, with the families
/// in the place of the models.
#[derive(Clone, Debug)]
pub struct Families {
    /// Each model's family, and each family's units.
    pub of: Vec<Model>,
    pub demand: Vec<u32>,
}

impl Families {
    /// The problem of levelling the families, with nothing else.
    pub fn problem(&self) -> Problem {
        Problem::new(self.demand.clone(), 0.0, 1.0)
    }

    pub fn sequence(&self, models: &[Model]) -> Vec<Model> {
        models.iter().map(|&model| self.of[model as usize]).collect()
    }
}

impl Parts {
    pub fn new(quantities: Vec<f64>, scale: f64, demand: &[u32]) -> Self {
        let count = quantities.len() / demand.len();
        let units: f64 = demand.iter().copied().map(f64::from).sum();
        let mut totals = vec![0.0; count];
        for (row, &units) in quantities.chunks(count).zip(demand) {
            for (total, quantity) in totals.iter_mut().zip(row) {
                *total += quantity * f64::from(units);
            }
        }
        let mut increments = vec![[0.0; 4]; demand.len() * count.div_ceil(4)];
        for (increments, row) in
            increments.chunks_mut(count.div_ceil(4)).zip(quantities.chunks(count))
        {
            for (part, increment) in increments.as_flattened_mut()[..count].iter_mut().enumerate() {
                *increment = units * row[part] - totals[part];
            }
        }
        let only_part = |row: &[f64]| {
            let part = row.iter().position(|&quantity| quantity == 1.0)?;
            (row.iter().sum::<f64>() == 1.0).then_some(part as Model)
        };
        let families = quantities.chunks(count).map(only_part).collect::<Option<Vec<_>>>();
        let families = families
            .filter(|_| scale == 1.0 && !totals.contains(&0.0))
            .map(|of| Families { of, demand: totals.iter().map(|&total| total as u32).collect() });
        Self { count, quantities, scale, increments, families }
    }

    /// A part for each family. `families` has each model's.
    pub fn of_families(families: &[Model], demand: &[u32]) -> Self {
        let count = families.iter().max().map_or(0, |&last| last as usize + 1);
        let mut quantities = vec![0.0; families.len() * count];
        for (row, &family) in quantities.chunks_mut(count).zip(families) {
            row[family as usize] = 1.0;
        }
        Self::new(quantities, 1.0, demand)
    }

    pub fn of(&self, model: Model) -> &[f64] {
        &self.quantities[model as usize * self.count..][..self.count]
    }

    /// The quads in a row.
    #[inline(always)]
    pub fn width(&self) -> usize {
        self.count.div_ceil(4)
    }

    /// What one unit adds to each part's deviation, times D.
    #[inline(always)]
    pub fn increment(&self, model: Model) -> &[Quad] {
        &self.increments[model as usize * self.width()..][..self.width()]
    }

    /// The sum of the squares, added in an order that is the same on every processor.
    #[inline(always)]
    pub fn squares(quads: impl Iterator<Item = Quad>) -> f64 {
        let mut lanes = [0.0; 4];
        quads.for_each(|quad| (0..4).for_each(|k| lanes[k] += quad[k] * quad[k]));
        (lanes[0] + lanes[2]) + (lanes[1] + lanes[3])
    }

    /// The same for whole numbers, without rounding.
    #[inline(always)]
    pub fn exact_squares(row: &[Quad]) -> i128 {
        let quick = Self::squares(row.iter().copied());
        if quick < (1u64 << 53) as f64 {
            return i128::from(quick as i64);
        }
        row.as_flattened().iter().map(|&value| i128::from(value as i64).pow(2)).sum()
    }
}
