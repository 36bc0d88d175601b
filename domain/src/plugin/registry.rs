//! The plugins that are compiled into the program.

use std::any::{Any, TypeId};
use std::collections::HashMap;

use super::{Plugin, PluginType};

#[derive(Default)]
pub struct Registry {
    by_type: HashMap<TypeId, Vec<Registered>>,
}

struct Registered {
    provider: &'static str,
    plugin: Box<dyn Any + Send + Sync>,
}

/// Adds plugins to a registry in one provider's name.
pub struct Provider<'a> {
    name: &'static str,
    registry: &'a mut Registry,
}

impl Registry {
    pub fn provider(&mut self, name: &'static str) -> Provider<'_> {
        Provider { name, registry: self }
    }

    /// The plugins of a type with their providers, in the order in which they were added.
    pub(super) fn plugins<T: PluginType + ?Sized>(&self) -> impl Iterator<Item = (&'static str, &Plugin<T>)> {
        let registered = self.by_type.get(&TypeId::of::<T>()).into_iter().flatten();
        registered.filter_map(|entry| Some((entry.provider, entry.plugin.downcast_ref()?)))
    }
}

impl Provider<'_> {
    /// Adds a plugin, which replaces an earlier one of the same type and id.
    pub fn add<T: PluginType + ?Sized>(&mut self, plugin: Plugin<T>) -> &mut Self {
        let registered = Registered { provider: self.name, plugin: Box::new(plugin) };
        self.registry.by_type.entry(TypeId::of::<T>()).or_default().push(registered);
        self
    }
}
