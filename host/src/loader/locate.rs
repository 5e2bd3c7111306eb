//! Gets from a request to the library that answers it, by searching, fetching or building.

use std::fmt::Display;
use std::path::Path;

use semver::VersionReq;

use super::descriptor::PluginId;
use super::fetch::Lock;
use super::place::{self, Offer, PlaceOrigin};
use super::{CommonToViews, Loader, Located, PluginRequest, search};
use crate::config::{CargoProfile, PluginSource};
use crate::error::{Error, ErrorKind, Result};

impl Loader {
    pub(super) fn locate(&self, request: &PluginRequest) -> Result<Located> {
        let (id, wanted) = (&request.id.parse()?, &request.version);
        match (&request.source, &self.fetcher) {
            (PluginSource::Search, _) => self.locate_by_id(id, wanted),
            (PluginSource::Path(path, profile), _) => Ok(Located {
                offer: self.locate_path(id, wanted, path, *profile)?,
                checksum: None,
            }),
            (PluginSource::Git(source), Some(fetcher)) => fetcher.in_git(id, wanted, source),
            (PluginSource::Git(_), None) => Err(Error::new("a plugin from git needs a workspace")),
        }
    }

    fn locate_by_id(&self, id: &PluginId, wanted: &VersionReq) -> Result<Located> {
        let (search, ledger, events) = (self.search(), &*self.shared.ledger, &self.shared.events);
        (self.places.iter()).for_each(|place| place.record(ledger));
        let fetcher = self.fetcher.as_ref().filter(|it| it.has_repositories());
        let absence = || search.explain_absence(id, wanted);
        let located = match (search.find(id, wanted)?, fetcher) {
            (None, None) => return Err(absence()),
            (None, Some(fetcher)) => fetcher.published(id, wanted, absence)?,
            (Some((origin, offer)), _) => {
                if let Some(fetcher) = fetcher.filter(|_| origin == PlaceOrigin::User)
                    && fetcher.has_locked(id, wanted)?
                {
                    let message = format!(
                        "{} is used instead of the locked plugin `{id}`",
                        offer.location()
                    );
                    let help = format!("`tenon plugin remove {id}` brings back the locked one");
                    ledger.warn(&Error::new(message).help(help), events);
                }
                (offer.library.iter()).for_each(|library| ledger.observe(library));
                Located {
                    offer: offer.clone(),
                    checksum: None,
                }
            }
        };
        search.warn_of_broken_files(ledger, events);
        Ok(located)
    }

    fn locate_path(
        &self,
        id: &PluginId,
        wanted: &VersionReq,
        path: &Path,
        profile: CargoProfile,
    ) -> Result<Offer> {
        if !path.is_dir() {
            self.shared.ledger.observe(path);
        }
        let library = match path.is_file() {
            true => path.to_owned(),
            false => self.shared.crates.lock().library(path, profile)?,
        };
        self.shared.offer_in(&library, id, wanted, path.display())
    }

    /// Moves these plugins, or all, to the latest versions that the projects allow. Each item of
    /// `projects` is one project's requests. Gives the old lock and the new one. No plugin is loaded.
    pub fn update_lock(
        mut self,
        projects: Vec<Vec<PluginRequest>>,
        ids: &[String],
    ) -> Result<[Lock; 2]> {
        // The lock is for everybody, whatever this user has installed.
        (self.places)
            .retain(|it| !matches!(it.origin, PlaceOrigin::User | PlaceOrigin::CommandLine));
        let Some(fetcher) = &self.fetcher else {
            return Ok(Default::default());
        };
        let mut known: Vec<(PluginRequest, Vec<PluginRequest>)> = Vec::new();
        let mut needs_of = |request: &PluginRequest| {
            if let Some((_, needs)) = known.iter().find(|(old, _)| old.is_like(request)) {
                return Ok(needs.clone());
            }
            let needs = self
                .needs_of(request)
                .map_err(|error| error.at(&request.span))?;
            known.push((request.clone(), needs.clone()));
            Ok::<_, Error>(needs)
        };
        fetcher.update(ids, || {
            for own in projects {
                // In the order of applying, where a project's own entry beats a plugin's requirement.
                let (mut pending, mut seen) =
                    (Vec::from_iter(own.iter().rev().cloned()), Vec::new());
                while let Some(request) = pending.pop() {
                    if !seen.contains(&request.id) {
                        let request = own
                            .iter()
                            .find(|it| it.id == request.id)
                            .unwrap_or(&request);
                        seen.push(request.id.clone());
                        pending.extend(needs_of(request)?.into_iter().rev());
                    }
                }
            }
            Ok(())
        })
    }

    /// What a plugin requires, apart from the plugins in its own library.
    fn needs_of(&self, request: &PluginRequest) -> Result<Vec<PluginRequest>> {
        let is_installed = || {
            let mut places = self
                .shared
                .places
                .iter()
                .filter(|it| it.origin == PlaceOrigin::User);
            places.any(|it| {
                (it.contents(&self.shared.store).offers.iter())
                    .any(|it| it.descriptor.id.as_str() == request.id)
            })
        };
        let offer = match self.locate(request) {
            Ok(located) => located.offer,
            // A plugin that is only ever installed by hand is not for the lock.
            Err(error) if *error.kind() == ErrorKind::NoSuchPlugin && is_installed() => {
                return Ok(Vec::new());
            }
            Err(error) => return Err(error),
        };
        let beside = offer
            .library
            .iter()
            .flat_map(|it| self.offers_of(it))
            .flatten();
        let beside = Vec::from_iter(beside.map(|it| it.descriptor));
        let (mut needs, mut pending, mut seen) = (Vec::new(), vec![&offer.descriptor], Vec::new());
        while let Some(descriptor) = pending.pop() {
            seen.push(&descriptor.id);
            for needed in descriptor
                .requires
                .iter()
                .filter(|it| !seen.contains(&&it.id))
            {
                match beside.iter().find(|it| it.id == needed.id) {
                    Some(sibling) => pending.push(sibling),
                    None => needs.push(PluginRequest::new(needed.id.as_str(), &needed.version)),
                }
            }
        }
        Ok(needs)
    }
}

impl CommonToViews {
    /// The plugin with this ID in a library. `source` says where that came from.
    pub(super) fn offer_in(
        &self,
        library: &Path,
        id: &PluginId,
        wanted: &VersionReq,
        source: impl Display,
    ) -> Result<Offer> {
        let offers = place::embedded(library, &self.store).map_err(|error| {
            match source.to_string() == library.display().to_string() {
                true => error,
                false => error.note(format!("it came from {source}")),
            }
        })?;
        let Some(offer) = offers.iter().find(|offer| offer.descriptor.id == *id) else {
            let ids = offers.iter().map(|offer| offer.descriptor.id.as_str());
            let message = format!("{source} has no plugin `{id}`");
            return Err(Error::new(message).suggest(id.as_str(), ids));
        };
        match offer.descriptor.satisfies(wanted) {
            true => Ok(offer.clone()),
            false => Err(search::mismatch(id, wanted, [(&offer.descriptor, source)])),
        }
    }
}
