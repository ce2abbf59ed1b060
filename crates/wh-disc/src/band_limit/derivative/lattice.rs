//! From a change of the models' samples to that of the filtered channels.

use std::sync::Arc;

use crate::band_limit::block::Block;
use crate::band_limit::feed::Feed;
use crate::band_limit::interface::Interface;
use crate::band_limit::lattice::Lattice;
use crate::band_limit::material::{Channels, LOSS, LOSSY_MASS, Material, SPEED};
use crate::band_limit::recipe::Recipe;
use crate::derivative::{Chain, Vector};
use crate::{DiscError, Medium, Quantity};

/// The models on the lattice.
struct Combined<'a> {
    lattice: Lattice<'a>,
    /// Empty for a part that is no model.
    parts: [Vec<f64>; 3],
}

impl Combined<'_> {
    fn material(&self, sample: usize) -> Material {
        let parts = self.parts.each_ref();
        parts.map(|part| part.get(sample).copied().unwrap_or(1.0))
    }

    fn channels(&self, sample: usize) -> Channels {
        self.lattice.channels(sample, self.material(sample))
    }

    /// The lossy mass for a loss of one.
    fn under_the_loss(&self, sample: usize) -> f64 {
        let [speed, density, _] = self.material(sample);
        self.lattice.channels(sample, [speed, density, 1.0])[LOSSY_MASS]
    }
}

/// The changes of the four channels on `block`, and of the densities on both sides of each of `interfaces`.
pub(super) fn channel_changes<'a>(
    chain: &mut Chain<'a>,
    parameters: &[(Quantity, Vector)],
    medium: &Medium,
    recipe: &Recipe<'a>,
    block: &Block<'a>,
    interfaces: &[Interface],
) -> Result<([Vector; 4], Vector), DiscError> {
    let lattice = recipe.lattice(block);
    let window = lattice.filter.window.clone();
    let mut parts = [const { Vec::new() }; 3];
    let mut changes = Vec::new();
    for (index, model) in recipe.models.iter().enumerate() {
        let Some((part, model)) = *model else {
            continue;
        };
        let mut feed = Feed::new(part, model, &lattice);
        parts[index] = feed.next(&window[0])?;
        let Some(&(quantity, samples)) = parameters.iter().find(|given| given.0 == part.quantity)
        else {
            continue;
        };

        let read = feed
            .onto_lattice
            .as_ref()
            .map_or(&window, |weights| &weights.window);
        let mut change = chain.cropped(samples, model.own_grid().shape(), read);
        if quantity == Quantity::Quality {
            let values = model.read_as(quantity, read.clone())?;
            change = chain.scaled(change, move |sample| -values[sample].powi(-2));
        }
        if let Some(weights) = &feed.onto_lattice {
            change = chain.separable(change, read, weights.rows());
        }
        changes.push((index, medium.powers(quantity), change));
    }

    let combined = Arc::new(Combined { lattice, parts });
    let samples = window.iter().map(|along| along.len()).product();
    let channels = std::array::from_fn(|channel| {
        let sum = chain.vector(samples);
        for &(part, [of_mass, of_stiffness], change) in &changes {
            // Each channel is a product of powers of the parts. A loss may be zero, so it is not divided by.
            let of_loss = f64::from(part == SPEED && medium.loss_has_speed());
            let power = [of_mass, of_mass + of_loss, -of_stiffness, of_stiffness][channel];
            let combined = Arc::clone(&combined);
            if part == LOSS && channel == LOSSY_MASS {
                chain.add_scaled(sum, change, move |sample| combined.under_the_loss(sample));
            } else if power != 0.0 {
                chain.add_scaled(sum, change, move |sample| {
                    power * combined.channels(sample)[channel] / combined.parts[part][sample]
                });
            }
        }
        chain.separable(sum, &window, combined.lattice.filter.rows())
    });

    let densities = chain.vector(2 * interfaces.len());
    for &(part, [_, of_stiffness], change) in changes.iter().filter(|change| change.1[1] != 0.0) {
        let mut entries = Vec::new();
        for (index, interface) in interfaces.iter().enumerate() {
            for (side, sample) in combined
                .lattice
                .samples_beside(interface)
                .into_iter()
                .enumerate()
            {
                let slope = -of_stiffness * interface.density[side] / combined.parts[part][sample];
                entries.push((2 * index + side, sample, slope));
            }
        }
        chain.add(densities, change, entries);
    }
    Ok((channels, densities))
}
