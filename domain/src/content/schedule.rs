//! Publishes and unpublishes translations at set times.
//!
//! A step and the note that it is done commit together, so it happens once however many servers run.

use serde_json::json;

use super::preview::derived_id;
use super::{Changeset, Editor, Error, Intent, Order, Reader, Save, Stage, View};
use crate::data::{EntityId, Time, Value};
use crate::entity::{Direction, Translated};
use crate::language::Langcode;
use crate::model::EntityType;
use crate::plugin::Plugin;

pub(super) const ENTITY_TYPE: Plugin<EntityType> =
    Plugin::declared(Schedule::ENTITY_TYPE, "Publishing schedule", || {
        let fields = json!({
            "subject": "string", "language": "string", "publish_on": "timestamp", "unpublish_on": "timestamp",
            "due": "timestamp", "failure": "string_long",
        });
        json!({ "internal": true, "fields": fields })
    });

#[derive(Clone, Debug, Default)]
pub struct Schedule {
    pub publish_on: Option<Time>,
    pub unpublish_on: Option<Time>,
    /// Why the last step could not be taken.
    pub failure: Option<String>,
}

impl Schedule {
    /// A change to an entity of this type may mean that something is due sooner.
    pub const ENTITY_TYPE: &str = "publishing_schedule";

    fn of(stored: &Translated) -> Self {
        let time = |field| stored.get(field).and_then(Value::as_time);
        Self {
            publish_on: time("publish_on"),
            unpublish_on: time("unpublish_on"),
            failure: stored.get("failure").map(Value::to_string),
        }
    }

    /// In the order in which they come.
    fn steps(&self) -> Vec<(Time, Stage)> {
        let steps = [self.publish_on.zip(Some(Stage::Publish)), self.unpublish_on.zip(Some(Stage::Unpublish))];
        steps.into_iter().flatten().collect()
    }

    async fn store(&self, changes: &mut Changeset, subject: EntityId, langcode: &Langcode) -> Result<(), Error> {
        let (id, due) = (id_for(subject, langcode), self.steps().first().map(|(time, _)| time.seconds()));
        if due.is_none() && self.failure.is_none() {
            return changes.delete_trusted(id).await;
        }
        let values = json!({
            "subject": subject, "language": langcode, "due": due, "failure": self.failure,
            "publish_on": self.publish_on.map(Time::seconds), "unpublish_on": self.unpublish_on.map(Time::seconds),
        });
        changes.save(Save::trusted(Self::ENTITY_TYPE, id, values)).await.map(drop)
    }
}

impl Reader {
    /// What is planned for a translation, for someone who may see its history.
    pub async fn schedule(&self, view: &View) -> Result<Option<Schedule>, Error> {
        if !self.sees_history(view) {
            return Ok(None);
        }
        Ok(self
            .internal(Schedule::ENTITY_TYPE, id_for(view.entity.id, &view.langcode))
            .await?
            .as_ref()
            .map(Schedule::of))
    }
}

impl Editor {
    /// Replaces what is planned for a translation. The account must be able to take the steps now.
    pub async fn schedule(&self, subject: EntityId, langcode: Option<&str>, schedule: &Schedule) -> Result<(), Error> {
        if schedule.publish_on.zip(schedule.unpublish_on).is_some_and(|(start, end)| end <= start) {
            return Err(Error::BadInput("unpublishOn must be after publishOn".into()));
        }
        let mut rehearsal = self.begin().dry();
        let langcode = rehearsal.open(&step(subject, langcode, Stage::Publish)).await?.langcode;
        for (_, stage) in schedule.steps() {
            rehearsal.save(step(subject, Some(&langcode), stage)).await?;
        }
        let stored = self.transact(Some(subject), |changes| {
            let (schedule, langcode) = (schedule.clone(), langcode.clone());
            Box::pin(async move { schedule.store(changes, subject, &langcode).await })
        });
        stored.await.map(drop)
    }

    /// Takes every step that is due, and says when the next one is.
    pub async fn run_schedules(&self) -> Result<Option<Time>, Error> {
        let reader = self.reader();
        let soonest = [Order { field: "due".into(), direction: Direction::Ascending }];
        let pending = reader.list_of(Schedule::ENTITY_TYPE, &json!({ "due": { "is_null": false } }), &soonest)?;
        while let Some(&id) = reader.ids(&pending, 1).await?.first() {
            if let (Some(later), _) = self.transact(None, |changes| Box::pin(take_step(changes, id))).await? {
                return Ok(Some(later));
            }
        }
        Ok(None)
    }
}

/// Gives the step's time instead, if that has not come.
async fn take_step(changes: &mut Changeset, id: EntityId) -> Result<Option<Time>, Error> {
    let stored = changes.reader().internal(Schedule::ENTITY_TYPE, id).await?;
    let planned = stored.and_then(|stored| {
        let (subject, langcode) =
            (stored.get("subject")?.as_str()?.parse().ok()?, stored.get("language")?.as_str()?.parse().ok()?);
        let schedule = Schedule::of(&stored);
        Some((subject, langcode, *schedule.steps().first()?, schedule))
    });
    // Another server has just taken it, and our copy is yet to catch up.
    let Some((subject, langcode, (time, stage), mut schedule)): Option<(_, Langcode, _, _)> = planned else {
        return Ok(Some(changes.now()));
    };
    if time > changes.now() {
        return Ok(Some(time));
    }
    *if stage == Stage::Publish { &mut schedule.publish_on } else { &mut schedule.unpublish_on } = None;
    let message = Some("As scheduled".into());
    match changes.save(Save { trusted: true, message, ..step(subject, Some(&langcode), stage) }).await {
        Ok(_) => schedule.failure = None,
        Err(Error::NotFound(_)) => schedule = Schedule::default(),
        Err(Error::Store(error)) => return Err(error.into()),
        Err(refusal) => {
            tracing::warn!(%subject, %refusal, "a scheduled step could not be taken");
            schedule.failure = Some(refusal.to_string());
        }
    }
    schedule.store(changes, subject, &langcode).await.map(|()| None)
}

fn step(subject: EntityId, langcode: Option<&str>, stage: Stage) -> Save {
    Save { intent: Intent::Update, id: Some(subject), langcode: langcode.map(String::from), stage, ..Save::default() }
}

fn id_for(subject: EntityId, langcode: &Langcode) -> EntityId {
    derived_id(&format!("schedule {subject} {langcode}"))
}
