//! A small schema with every kind of type, and the ways to ask it.

mod errors;
mod events;
mod inputs;
mod limits;
mod reference;
mod selections;

use std::sync::Arc;
use std::sync::atomic::{AtomicI32, Ordering};

use async_graphql::dynamic::{
    Enum, Field, FieldFuture, FieldValue, InputObject, InputValue, Interface, InterfaceField, Object, ResolverContext,
    Scalar, Schema, TypeRef, Union,
};
use async_graphql::{Data, Value, Variables};
use serde_json::{Value as Json, json};

use super::{Engine, Limits, event_field, field};
use crate::Code;

const LABEL: &str = "Say \"\"\"hi\"\"\" \\ \"twice\"";

struct Api {
    engine: Engine,
    writes: Arc<AtomicI32>,
}

impl Api {
    fn new() -> Self {
        Self::with(Limits::default())
    }

    fn with(limits: Limits) -> Self {
        let named = |name| InterfaceField::new(name, TypeRef::named("String"));
        let pet = Interface::new("Pet").implement("Named").field(named("name")).field(named("sound"));
        let input = InputObject::new("Input")
            .field(InputValue::new("text", TypeRef::named("String")))
            .field(InputValue::new("tags", TypeRef::named_nn_list("ID")))
            .field(InputValue::new("inner", TypeRef::named("Input")))
            .field(InputValue::new("point", TypeRef::named("Point")));
        let point = InputObject::new("Point")
            .field(InputValue::new("x", TypeRef::named_nn("Int")))
            .field(InputValue::new("y", TypeRef::named_nn("Int")).default_value(7));
        let mutation = Object::new("Mutation")
            .field(field("write", TypeRef::named_nn("Int"), write))
            .field(field("fail", TypeRef::named("Int"), fail))
            .field(field("failHard", TypeRef::named_nn("Int"), fail));
        let builder = Schema::build("Query", Some("Mutation"), None)
            .register(query())
            .register(mutation)
            .register(being("Cat").implement("Pet").field(text("sound", "meow")))
            .register(being("Dog").implement("Pet").field(text("sound", "woof")))
            .register(being("Person").description(LABEL))
            .register(Object::new("Page").field(field("nodes", TypeRef::named_nn_list_nn("Cat"), pair)))
            .register(Interface::new("Named").field(named("name")))
            .register(pet)
            .register(Union::new("Being").possible_type("Cat").possible_type("Dog").possible_type("Person"))
            .register(Union::new("Walker").possible_type("Dog").possible_type("Person"))
            .register(Enum::new("Order").item("ASC").item("DESC"))
            .register(Scalar::new("Json"))
            .register(input)
            .register(point);
        Self { engine: Engine::new(builder, limits).unwrap(), writes: Arc::default() }
    }

    async fn ask(&self, query: &str, variables: Json) -> Json {
        let mut data = Data::default();
        data.insert(Arc::clone(&self.writes));
        let outcome = match self.engine.prepare(query, None) {
            Ok(prepared) => self.engine.execute(&prepared, Variables::from_json(variables), data).await,
            Err(errors) => Err(errors),
        };
        outcome.map_or_else(|errors| json!({ "errors": errors }), |response| json!(response))
    }

    /// Compares as text, because the order of keys matters.
    async fn check(&self, query: &str, variables: Json, data: Json) {
        assert_eq!(self.ask(query, variables).await.to_string(), json!({ "data": data }).to_string());
    }

    /// The message of a request error with this code.
    async fn refused(&self, query: &str, variables: Json, code: Code) -> String {
        let response = self.ask(query, variables).await;
        assert_eq!(response.get("data"), None, "{response}");
        assert_eq!(response["errors"][0]["extensions"]["code"], code.as_str(), "{response}");
        response["errors"][0]["message"].as_str().unwrap().to_owned()
    }

    fn writes(&self) -> i32 {
        self.writes.load(Ordering::Relaxed)
    }
}

fn query() -> Object {
    let beings = |name, ty| {
        field(name, TypeRef::named_nn_list_nn(ty), |_| {
            let beings = ["Cat", "Dog", "Person"].map(|ty| FieldValue::value(0).with_type(ty));
            FieldFuture::Value(Some(FieldValue::list(beings)))
        })
    };
    let echo = Field::new("echo", TypeRef::named("Json"), |call| {
        FieldFuture::from_value(Some(Value::Object(call.args.as_index_map().clone())))
    });
    let echo = [("int", "Int"), ("float", "Float"), ("order", "Order"), ("input", "Input"), ("json", "Json")]
        .into_iter()
        .fold(echo, |echo, (name, ty)| echo.argument(InputValue::new(name, TypeRef::named(ty))))
        .argument(InputValue::new("ids", TypeRef::named_list("ID")));
    let first = || InputValue::new("first", TypeRef::named("Int"));
    Object::new("Query")
        .field(beings("beings", "Being"))
        .field(beings("named", "Named"))
        .field(echo)
        .field(field("cat", TypeRef::named("Cat"), one))
        .field(field(event_field("born"), TypeRef::named_nn("Cat"), one))
        .field(field("sureCat", TypeRef::named_nn("Cat"), one))
        .field(field("cats", TypeRef::named_list_nn("Cat"), pair))
        .field(field("sureCats", TypeRef::named_nn_list("Cat"), pair))
        .field(field("page", TypeRef::named("Page"), one).argument(first()))
        .field(field("shortPage", TypeRef::named("Page"), one).argument(first().default_value(3)))
        .field(field("slow", TypeRef::named("Int"), write))
}

/// Its value is its place in a list; `picky` fails for the second.
fn being(name: &'static str) -> Object {
    Object::new(name)
        .implement("Named")
        .field(text("name", name))
        .field(text("kind", "being"))
        .field(field("friend", TypeRef::named("Cat"), one))
        .field(field("broken", TypeRef::named("Int"), fail))
        .field(field("picky", TypeRef::named_nn("Int"), |call| match call.parent_value.as_value() {
            Some(place) if *place == Value::from(1) => fail(call),
            _ => one(call),
        }))
        .field(Field::new("missing", TypeRef::named_nn("Int"), |_| FieldFuture::from_value(None)))
}

fn text(name: &str, value: &'static str) -> Field {
    Field::new(name, TypeRef::named("String"), move |_| FieldFuture::from_value(Some(value.into())))
}

fn one(_: ResolverContext) -> FieldFuture {
    FieldFuture::from_value(Some(1.into()))
}

fn pair(_: ResolverContext) -> FieldFuture {
    FieldFuture::from_value(Some(vec![0, 1].into()))
}

fn fail(_: ResolverContext) -> FieldFuture {
    FieldFuture::new(async { Err::<Option<Value>, _>(Code::Forbidden.error("no")) })
}

/// Loses an update if two run at once.
fn write(call: ResolverContext) -> FieldFuture {
    FieldFuture::new(async move {
        let writes = call.data::<Arc<AtomicI32>>()?;
        let count = writes.load(Ordering::Relaxed) + 1;
        tokio::task::yield_now().await;
        writes.store(count, Ordering::Relaxed);
        Ok(Some(Value::from(count)))
    })
}
