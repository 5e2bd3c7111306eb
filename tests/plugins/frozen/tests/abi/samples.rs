//! Makes up messages that together hold every variant and field of a type, by posing as a format
//! that the type is read from.

use std::collections::{BTreeMap, BTreeSet};

use serde::de::value::Error;
use serde::de::{
    DeserializeOwned, DeserializeSeed, Deserializer, EnumAccess, IntoDeserializer, SeqAccess,
    VariantAccess, Visitor,
};

/// Samples of `T`: each variant below it with all fields filled, and again with all of them empty.
pub fn samples<T: DeserializeOwned>() -> Vec<T> {
    let mut samples = Vec::new();
    for filled in [true, false] {
        let mut maker = Maker {
            filled,
            ..Maker::default()
        };
        for _ in 0..5000 {
            let before = maker.made.len();
            let sample = T::deserialize(&mut maker).unwrap();
            if maker.made.len() > before {
                samples.push(sample);
            }
        }
        let missed: Vec<_> = maker.known.difference(&maker.made).collect();
        assert!(missed.is_empty(), "no sample holds {missed:?}");
    }
    samples
}

#[derive(Default)]
struct Maker {
    filled: bool,
    /// How often each enum has had its turn.
    turns: BTreeMap<&'static str, usize>,
    /// The enums being made. Inside itself, an enum takes its first variant, which ends recursion.
    open: Vec<&'static str>,
    known: BTreeSet<(&'static str, &'static str)>,
    made: BTreeSet<(&'static str, &'static str)>,
}

macro_rules! give {
    ($($method:ident($($ignored:ty),*) => |$maker:ident, $visitor:ident| $value:expr;)*) => {$(
        fn $method<V: Visitor<'de>>(self, $(_: $ignored,)* $visitor: V) -> Result<V::Value, Error> {
            let $maker = self;
            $value
        }
    )*};
}

impl<'de> Deserializer<'de> for &mut Maker {
    type Error = Error;

    give! {
        deserialize_any() => |maker, to| to.visit_str(if maker.filled { "x" } else { "" });
        deserialize_bool() => |maker, to| to.visit_bool(maker.filled);
        // The largest number shows a type that has been narrowed.
        deserialize_u32() => |maker, to| to.visit_u32(u32::MAX * u32::from(maker.filled));
        deserialize_u64() => |maker, to| to.visit_u64(u64::MAX * u64::from(maker.filled));
        deserialize_i32() => |maker, to| to.visit_i32(i32::MIN * i32::from(maker.filled));
        deserialize_i64() => |maker, to| to.visit_i64(i64::MIN * i64::from(maker.filled));
        deserialize_newtype_struct(&'static str) => |maker, to| to.visit_newtype_struct(maker);
        deserialize_seq() => |maker, to| to.visit_seq(Items(usize::from(maker.filled), maker));
        deserialize_tuple(usize) => |maker, to| to.visit_seq(Items(usize::MAX, maker));
        deserialize_struct(&'static str, &'static [&'static str]) => |maker, to| {
            to.visit_seq(Items(usize::MAX, maker))
        };
        deserialize_option() => |maker, to| match maker.filled {
            true => to.visit_some(maker),
            false => to.visit_none(),
        };
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        name: &'static str,
        variants: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Error> {
        self.known
            .extend(variants.iter().map(|variant| (name, *variant)));
        let mut variant = variants[0];
        if !self.open.contains(&name) {
            let turn = self.turns.entry(name).or_default();
            variant = variants[*turn % variants.len()];
            *turn += 1;
        }
        self.made.insert((name, variant));
        self.open.push(name);
        let value = visitor.visit_enum(Variant(variant, &mut *self));
        self.open.pop();
        value
    }

    serde::forward_to_deserialize_any! {
        i8 i16 u8 u16 f32 f64 char str string bytes byte_buf unit unit_struct tuple_struct map
        identifier ignored_any
    }
}

/// Up to this many values.
struct Items<'a>(usize, &'a mut Maker);

impl<'de> SeqAccess<'de> for Items<'_> {
    type Error = Error;

    fn next_element_seed<T: DeserializeSeed<'de>>(
        &mut self,
        seed: T,
    ) -> Result<Option<T::Value>, Error> {
        let Some(left) = self.0.checked_sub(1) else {
            return Ok(None);
        };
        self.0 = left;
        seed.deserialize(&mut *self.1).map(Some)
    }
}

struct Variant<'a>(&'static str, &'a mut Maker);

impl<'de> EnumAccess<'de> for Variant<'_> {
    type Error = Error;
    type Variant = Self;

    fn variant_seed<V: DeserializeSeed<'de>>(self, seed: V) -> Result<(V::Value, Self), Error> {
        Ok((seed.deserialize(self.0.into_deserializer())?, self))
    }
}

impl<'de> VariantAccess<'de> for Variant<'_> {
    type Error = Error;

    fn unit_variant(self) -> Result<(), Error> {
        Ok(())
    }

    fn newtype_variant_seed<T: DeserializeSeed<'de>>(self, seed: T) -> Result<T::Value, Error> {
        seed.deserialize(self.1)
    }

    give! {
        tuple_variant(usize) => |variant, to| to.visit_seq(Items(usize::MAX, variant.1));
        struct_variant(&'static [&'static str]) => |variant, to| {
            to.visit_seq(Items(usize::MAX, variant.1))
        };
    }
}
