//! Finds the greatest of many lags that each grow linearly with the position.

const BLOCK: usize = 32;

#[derive(Clone, Copy)]
struct Ramp {
    slope: f64,
    offset: f64,
}

impl Ramp {
    fn at(self, position: f64) -> f64 {
        self.slope * position + self.offset
    }
}

/// Positions must not fall from call to call. It is quickest if neighbours have similar slopes.
pub struct Lags {
    ramps: Vec<Ramp>,
    /// For each block of ramps, one that none of them is above from now on.
    roofs: Vec<Ramp>,
}

impl Lags {
    pub fn new(slopes: &[f64]) -> Self {
        let ramp = |slope, offset| Ramp { slope, offset };
        let roof = |block: &[f64]| ramp(block.iter().copied().fold(0.0, f64::max), f64::INFINITY);
        Self {
            ramps: slopes.iter().map(|&slope| ramp(slope, f64::NEG_INFINITY)).collect(),
            roofs: slopes.chunks(BLOCK).map(roof).collect(),
        }
    }

    /// Sets a lag's value at position 0.
    pub fn set(&mut self, index: usize, offset: f64) {
        self.ramps[index].offset = offset;
        self.roofs[index / BLOCK].offset = f64::INFINITY;
    }

    pub fn at(&self, index: usize, position: f64) -> f64 {
        self.ramps[index].at(position)
    }

    pub fn greatest(&mut self, position: f64) -> usize {
        let mut best = (f64::NEG_INFINITY, 0);
        let highest = top(&self.roofs, position).1;
        for block in (0..self.roofs.len()).filter(|&block| block != highest).chain([highest]).rev()
        {
            if self.roofs[block].at(position) > best.0 {
                let ramps = self.ramps[block * BLOCK..].chunks(BLOCK).next().unwrap_or_default();
                let (lag, index) = top(ramps, position);
                self.roofs[block].offset = lag - self.roofs[block].slope * position;
                if lag > best.0 {
                    best = (lag, block * BLOCK + index);
                }
            }
        }
        best.1
    }
}

/// The greatest value at `position`, and the first ramp that has it.
fn top(ramps: &[Ramp], position: f64) -> (f64, usize) {
    let values = ramps.iter().map(|ramp| ramp.at(position)).zip(0..);
    values.fold((f64::NEG_INFINITY, 0), |top, next| if next.0 > top.0 { next } else { top })
}
