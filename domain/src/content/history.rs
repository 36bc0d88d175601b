//! Reads drafts and earlier revisions. They are for those who may see the entity when it is unpublished.

use std::sync::Arc;

use super::view::RevisionChoice;
use super::{Error, Lens, Reader, View};
use crate::entity::{Entity, RevisionId, Standing, Translated};
use crate::language::Langcode;

impl Reader {
    /// A lens that also chooses a revision (`current`, `latest` or an id), or opens an entity by a preview token.
    pub async fn lens_with(
        &self,
        lens: Lens,
        revision: Option<&str>,
        preview_token: Option<&str>,
    ) -> Result<Lens, Error> {
        let preview = match preview_token.filter(|token| !token.is_empty()) {
            Some(token) => Some(self.previewed(token).await?),
            None => None,
        };
        let revision = match revision.map(str::to_lowercase).as_deref() {
            None | Some("") if preview.is_some() => RevisionChoice::Latest,
            None | Some("" | "current") => RevisionChoice::Current,
            Some("latest") => RevisionChoice::Latest,
            Some(id) => {
                let unknown =
                    |_| Error::BadInput(format!("revision: expected \"current\", \"latest\" or an id, found {id:?}"));
                RevisionChoice::Exact(self.stored_revisions(&[RevisionId(id.parse().map_err(unknown)?)]).await?.pop())
            }
        };
        Ok(Lens { revision, preview, ..lens })
    }

    /// Whether the account may see the drafts and the history of the entity that a view is of, or is embedded in.
    pub fn sees_history(&self, view: &View) -> bool {
        self.may_see_unpublished(&view.host().map_or(view, |host| host).entity)
    }

    /// An entity's revisions, newest first, and whether there are more. With a language, only those that wrote it.
    pub async fn history(
        &self,
        view: &View,
        langcode: Option<&Langcode>,
        mut before: Option<RevisionId>,
        size: usize,
    ) -> Result<(Vec<View>, bool), Error> {
        const BATCH: usize = 100;
        self.check_history(view)?;
        let mut found = Vec::new();
        while found.len() <= size {
            let revisions =
                self.stored_history(&view.entity, before, if langcode.is_some() { BATCH } else { size + 1 }).await?;
            let Some(last) = revisions.last() else { break };
            before = Some(last.revision.id);
            let wanted =
                revisions.into_iter().filter(|found| langcode.is_none_or(|own| found.revision.langcodes.contains(own)));
            found.extend(wanted.map(|entity| {
                let written = langcode.or(entity.revision.langcodes.first()).unwrap_or(&view.langcode);
                let langcode = entity.langcode_within(written).clone();
                View::new(
                    Translated { entity, bundle: view.bundle.clone(), langcode: langcode.clone() },
                    self.lens_for(&langcode),
                )
            }));
        }
        let has_more = found.len() > size;
        found.truncate(size);
        Ok((found, has_more))
    }

    pub(super) fn check_history(&self, view: &View) -> Result<(), Error> {
        if self.sees_history(view) {
            Ok(())
        } else {
            Err(self.account.deny(format!("see the history of this {}", view.bundle)).into())
        }
    }

    pub(super) fn sees_unpublished(&self, entity: &Entity, lens: &Lens) -> bool {
        lens.preview == Some(entity.id) || self.may_see_unpublished(entity)
    }

    fn may_see_unpublished(&self, entity: &Entity) -> bool {
        self.bundle_of(entity).is_some_and(|bundle| {
            self.account.can_view(
                bundle,
                &Standing { published: false, ..Standing::of(entity, bundle, &entity.original.langcode) },
            )
        })
    }

    pub(super) async fn serve_drafts(
        &self,
        entities: Vec<Option<Arc<Entity>>>,
        lens: &Lens,
    ) -> Result<Vec<Option<View>>, Error> {
        let wanted: Vec<_> = entities.iter().map(|entity| self.draft_to_serve(entity.as_ref()?, lens)).collect();
        let ids: Vec<_> = wanted.iter().flatten().map(|(_, draft)| *draft).collect();
        let drafts = if ids.is_empty() { Vec::new() } else { self.stored_revisions(&ids).await? };
        let views = entities.into_iter().zip(wanted).map(|(entity, wanted)| {
            let entity = entity?;
            let draft = wanted
                .and_then(|(langcode, id)| Some((langcode, drafts.iter().find(|draft| draft.revision.id == id)?)));
            let Some((langcode, draft)) = draft else { return self.view(entity, lens) };
            let (bundle, entity) =
                (self.bundle_of(&entity)?.clone(), Arc::new(entity.with_draft(draft, &langcode, self.model())));
            Some(View::new(Translated { entity, bundle, langcode }, lens.clone()))
        });
        Ok(views.collect())
    }

    /// The draft of the language that suits the reader best, among those that exist at least as a draft.
    fn draft_to_serve(&self, entity: &Entity, lens: &Lens) -> Option<(Langcode, RevisionId)> {
        let original = &entity.original.langcode;
        let langcodes =
            entity.all_translations().map(|translation| &translation.langcode).chain(entity.head.drafts.keys());
        let ranked =
            langcodes.filter_map(|langcode| Some((lens.language.rank(langcode, langcode == original)?, langcode)));
        let best = if self.bundle_of(entity)?.translatable { ranked.min()?.1 } else { original };
        let draft = entity.head.drafts.get(best).filter(|_| self.sees_unpublished(entity, lens))?;
        Some((best.clone(), *draft))
    }

    /// What it refers to is served as it is today.
    pub(super) fn serve_revision(&self, current: &Entity, revision: &Arc<Entity>, lens: &Lens) -> Option<View> {
        let is_open = revision.revision.id == current.revision.id || self.may_see_unpublished(current);
        self.view(
            Some(revision).filter(|revision| revision.id == current.id && is_open)?.clone(),
            &lens.language.clone().into(),
        )
    }
}
