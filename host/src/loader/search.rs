//! Chooses the plugin that answers a request, or explains why none does.
//!
//! The first place with a version that the request allows decides. There the highest version that
//! works with this host's API wins.

use std::fmt::Display;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Once, OnceLock};

use semver::VersionReq;

use super::descriptor::{Descriptor, PluginId};
use super::place::{Offer, PlaceContents, PlaceOrigin, SIDECARS};
use super::store::Store;
use crate::error::{Error, ErrorKind, Result};
use crate::events::Events;
use crate::inputs::Ledger;
use crate::suggest;

/// A place in the search order. It is read once, when a search first reaches it.
pub(super) struct Place {
    pub(super) origin: PlaceOrigin,
    pub(super) holder: Holder,
    contents: OnceLock<PlaceContents>,
    has_warned: AtomicBool,
    is_recorded: Once,
}

pub(super) enum Holder {
    Folder(PathBuf),
    /// The host, with its plugins' descriptors.
    Host(Vec<&'static str>),
}

impl Place {
    pub(super) fn new(origin: PlaceOrigin, holder: Holder) -> Arc<Place> {
        Arc::new(Place {
            origin,
            holder,
            contents: OnceLock::new(),
            has_warned: AtomicBool::new(false),
            is_recorded: Once::new(),
        })
    }

    /// Tells the ledger of the files that could give a later build other plugins.
    pub(super) fn record(&self, ledger: &Ledger) {
        let Holder::Folder(dir) = &self.holder else {
            return;
        };
        self.is_recorded.call_once(|| {
            for dir in [dir.clone(), dir.join(SIDECARS)] {
                let entries = ledger.list(&dir).into_iter();
                (entries.filter(|path| !path.is_dir())).for_each(|file| ledger.observe(&file));
            }
        });
    }

    pub(super) fn contents(&self, store: &Store) -> &PlaceContents {
        self.contents.get_or_init(|| match &self.holder {
            Holder::Folder(dir) => PlaceContents::of_folder(dir, store),
            Holder::Host(texts) => of_host(texts),
        })
    }
}

fn of_host(texts: &[&str]) -> PlaceContents {
    let offer = |text: &&str| {
        Ok(Offer {
            descriptor: Descriptor::embedded(text)?,
            library: None,
            sidecar: None,
        })
    };
    match texts.iter().map(offer).collect::<Result<_>>() {
        Ok(offers) => PlaceContents {
            offers,
            broken: Vec::new(),
        },
        Err(error) => PlaceContents {
            offers: Vec::new(),
            broken: vec![error.context("a bundled plugin")],
        },
    }
}

/// A search through some places.
pub(super) struct Search<'a> {
    pub(super) places: &'a [Arc<Place>],
    pub(super) store: &'a Store,
}

impl<'a> Search<'a> {
    fn contents(&self) -> impl Iterator<Item = &'a PlaceContents> {
        self.places.iter().map(|place| place.contents(self.store))
    }

    pub(super) fn choose(&self, id: &PluginId, wanted: &VersionReq) -> Result<&'a Offer> {
        let found = self.find(id, wanted)?.map(|(_, offer)| offer);
        found.ok_or_else(|| self.explain_absence(id, wanted))
    }

    pub(super) fn find(
        &self,
        id: &PluginId,
        wanted: &VersionReq,
    ) -> Result<Option<(PlaceOrigin, &'a Offer)>> {
        for place in self.places {
            let offers = &place.contents(self.store).offers;
            if let Some(offer) = best(offers, id, wanted, self.store)? {
                return Ok(Some((place.origin, offer)));
            }
        }
        Ok(None)
    }

    /// Warns once of each broken file met so far: it may be the plugin that was meant to win.
    pub(super) fn warn_of_broken_files(&self, ledger: &Ledger, events: &Events) {
        for place in self.places {
            if let Some(contents) = place.contents.get()
                && !place.has_warned.swap(true, Ordering::Relaxed)
            {
                for error in &contents.broken {
                    ledger.warn(error, events);
                }
            }
        }
    }

    pub(super) fn explain_absence(&self, id: &PluginId, wanted: &VersionReq) -> Error {
        let offers = || self.contents().flat_map(|contents| &contents.offers);
        let mut others = offers()
            .filter(|offer| offer.descriptor.id == *id)
            .peekable();
        let mut error = if others.peek().is_some() {
            mismatch(
                id,
                wanted,
                others.map(|offer| (&offer.descriptor, offer.location())),
            )
        } else {
            let ids = offers().map(|offer| offer.descriptor.id.as_str());
            let near = suggest::near(id.as_str(), ids);
            let error =
                Error::new(format!("unknown plugin `{id}`")).of_kind(ErrorKind::NoSuchPlugin);
            match near.is_empty() {
                true => error.help(
                    "name its repository in `plugin-repositories` under `[workspace]`, copy its \
                     library into one of these folders, or run `tenon plugin install`",
                ),
                false => error.suggest(id.as_str(), near),
            }
        };
        for place in self.places {
            error = error.note(match &place.holder {
                Holder::Folder(dir) => format!("searched the folder {}", dir.display()),
                Holder::Host(_) => {
                    let offers = place.contents(self.store).offers.iter();
                    let ids = suggest::quoted(offers.map(|offer| offer.descriptor.id.as_str()));
                    format!("searched the bundled plugins: {ids}")
                }
            });
        }
        let broken = self.contents().flat_map(|contents| &contents.broken);
        broken.fold(error, |error, file| error.note(file.message()))
    }
}

/// Says what was asked for, and which versions were found where.
pub(super) fn mismatch<'a>(
    id: &PluginId,
    wanted: &VersionReq,
    found: impl IntoIterator<Item = (&'a Descriptor, impl Display)>,
) -> Error {
    let error = Error::new(format!("no version of plugin `{id}` matches `{wanted}`"))
        .help("change the requirement, or provide a version that matches it");
    found.into_iter().fold(error, |error, (descriptor, place)| {
        error.note(format!("found {} in {place}", descriptor.version))
    })
}

/// The winner among one place's offers, if it has any that match.
fn best<'a>(
    offers: &'a [Offer],
    id: &PluginId,
    wanted: &VersionReq,
    store: &Store,
) -> Result<Option<&'a Offer>> {
    let matches = |offer: &&Offer| offer.descriptor.id == *id && offer.descriptor.satisfies(wanted);
    let rank = |offer: &'a Offer| {
        (
            offer.descriptor.check_api().is_ok(),
            &offer.descriptor.version,
        )
    };
    let matching = || offers.iter().filter(matches);
    let Some(winner) = matching().rev().max_by_key(|offer| rank(offer)) else {
        return Ok(None);
    };
    let usable = winner.descriptor.check_api();
    usable.map_err(|error| error.note(format!("it is in {}", winner.location())))?;
    for rival in matching().filter(|rival| rank(rival) == rank(winner)) {
        if let (Some(one), Some(other)) = (&winner.library, &rival.library)
            && one != other
            && store.hash(one)? != store.hash(other)?
        {
            let version = &winner.descriptor.version;
            return Err(Error::new(format!(
                "two different libraries hold plugin `{id}` {version}"
            ))
            .note(format!("one is {}", one.display()))
            .note(format!("the other is {}", other.display()))
            .help("remove one of them"));
        }
    }
    Ok(Some(winner))
}
