//! `[variants]`: the defaults, the build types and the flavors.

use tenon_conversion::Value;

use super::ANDROID;
use crate::draft::Draft;
use crate::model::{Android, Field, Level, Signing};
use crate::names::capitalized;
use crate::secrets;

/// What AGP leaves out of an APK or joins unasked, as Tenon does.
const USUAL_PACKAGING: &str = "/META-INF/LICENSE /META-INF/LICENSE.txt /META-INF/MANIFEST.MF /META-INF/NOTICE /META-INF/NOTICE.txt \
    /META-INF/*.DSA /META-INF/*.EC /META-INF/*.SF /META-INF/*.RSA /META-INF/maven/** /META-INF/proguard/* \
    /META-INF/com.android.tools/** /NOTICE /NOTICE.txt /LICENSE.txt /LICENSE **/*.kotlin_metadata **/.svn/** **/CVS/** **/SCCS/** \
    **/.*/** **/.* **/*~ **/thumbs.db **/picasa.ini **/protobuf.meta **/about.html **/package.html **/overview.html **/_* **/_*/** \
    /META-INF/**/MANIFEST.MF **/*.kotlin_module /META-INF/*.kotlin_module /META-INF/services/** jacoco-agent.properties";

pub(super) fn write(draft: &mut Draft, android: &Android) {
    const DEFAULTS: &[&str] = &["variants", "defaults"];
    draft.list(&["variants"], "dimensions", &android.dimensions);
    write_level(draft, DEFAULTS, &android.defaults);
    draft.list(
        &[DEFAULTS, &["android"]].concat(),
        "locales",
        &android.locales,
    );
    for (key, patterns) in [
        ("excludes", &android.excludes),
        ("pick-firsts", &android.pick_firsts),
        ("merges", &android.merges),
        ("no-compress", &android.no_compress),
    ] {
        for pattern in patterns
            .iter()
            .filter(|it| !USUAL_PACKAGING.split(' ').any(|usual| usual == *it))
        {
            draft.file.add(
                &[DEFAULTS, &["android", "packaging"]].concat(),
                key,
                pattern.trim_start_matches('/'),
            );
        }
    }
    for level in &android.build_types {
        let (name, block) = (
            level.name.as_str(),
            ["variants", "build-types", &level.name],
        );
        // Any key declares the build type.
        let is_usual =
            ["debug", "release"].contains(&name) && level.is_debuggable == (name == "debug");
        draft.file.set_some(
            &block,
            "debuggable",
            (!is_usual).then_some(level.is_debuggable),
        );
        write_level(draft, &block, level);
    }
    let mut names = vec![String::new()];
    for dimension in &android.dimensions {
        let flavors = Vec::from_iter(
            android
                .flavors
                .iter()
                .filter(|it| it.dimension.as_ref().is_none_or(|own| own == dimension)),
        );
        for flavor in &flavors {
            let block = ["variants", "flavors", &flavor.name];
            draft.file.set(&block, "dimension", dimension.as_str());
            write_level(draft, &block, flavor);
        }
        names = combined(&names, &flavors);
    }
    let all = combined(&names, &Vec::from_iter(&android.build_types));
    let off = Vec::from_iter(
        all.into_iter()
            .filter(|name| !android.variants.iter().any(|it| it == name)),
    );
    if !off.is_empty() {
        let what = format!(
            "variants that the script turns off are built: {}",
            off.join(", ")
        );
        draft.leave("Variant", what, "Ask for the variants that you need by name, or turn these off in a plugin's `before_variants`.");
    }
}

/// Each name with each level. Tenon takes no more variants than this keeps.
fn combined(names: &[String], levels: &[&Level]) -> Vec<String> {
    const MAX_VARIANTS: usize = 100_000;
    let all = names.iter().flat_map(|name| {
        levels.iter().map(move |level| match name.is_empty() {
            true => level.name.clone(),
            false => name.clone() + &capitalized(&level.name),
        })
    });
    all.take(MAX_VARIANTS).collect()
}

fn write_level(draft: &mut Draft, outer: &[&str], level: &Level) {
    draft.list(outer, "matching-fallbacks", &level.fallbacks);
    for (dimension, flavors) in &level.strategies {
        draft.list(
            &[outer, &["missing-dimension-strategy"]].concat(),
            dimension,
            flavors,
        );
    }
    let block = &[outer, ANDROID].concat();
    let inner = |name| [block, &[name][..]].concat();
    for (key, text) in [
        ("application-id", &level.application_id),
        ("application-id-suffix", &level.application_id_suffix),
        ("version-name", &level.version_name),
        ("version-name-suffix", &level.version_name_suffix),
        ("test-runner", &level.test_runner),
        ("test-application-id", &level.test_application_id),
    ] {
        draft.file.set_some(block, key, text.as_deref());
    }
    for (key, number) in [
        ("version-code", level.version_code),
        ("min-sdk", level.min_sdk),
        ("target-sdk", level.target_sdk),
    ] {
        draft.file.set_some(block, key, number);
    }
    draft.flag(block, "minify", level.is_minified);
    draft.flag(block, "shrink-resources", level.shrinks_resources);
    draft.flag(block, "multidex", level.is_multidex);
    let keep_files = Vec::from_iter(level.multidex_keep_file.clone());
    for (key, files) in [
        ("rule-files", &level.rule_files),
        ("consumer-rule-files", &level.consumer_rule_files),
        ("multidex-keep-files", &keep_files),
    ] {
        // AGP unpacks its default rules into the build folder. Tenon has its own.
        let own = Vec::from_iter(
            files
                .iter()
                .filter(|it| !draft.is_generated(it))
                .map(|it| draft.path(it)),
        );
        draft.file.set(block, key, own);
    }
    draft.list(block, "locales", &level.locales);
    draft.list(block, "abis", &level.abis);
    for (key, args) in [
        ("arguments", &level.native_arguments),
        ("c-flags", &level.c_flags),
        ("cpp-flags", &level.cpp_flags),
        ("targets", &level.native_targets),
    ] {
        let args = draft.args(args);
        draft.file.set(&inner("native"), key, args);
    }
    draft.table(block, "manifest-placeholders", &level.placeholders);
    draft.table(block, "processor-options", &level.processor_options);
    draft.table(block, "test-runner-arguments", &level.test_runner_arguments);
    for field in &level.build_config {
        let value = build_config_value(draft, field);
        draft
            .file
            .set_some(&inner("build-config"), &field.name, value);
    }
    for Field { kind, name, value } in &level.res_values {
        let key = if kind == "string" {
            name.clone()
        } else {
            format!("{kind}/{name}")
        };
        // AGP leaves quotes and escapes to the resource compiler, and Tenon takes a string as it is.
        let quoted = if value.starts_with('"') {
            value.clone()
        } else {
            format!("\"{value}\"")
        };
        let value = draft.text(name, &java_string(&quoted).unwrap_or(value.clone()));
        draft.file.set(&inner("res-values"), &key, value);
    }
    if let Some(signing) = level
        .signing
        .as_ref()
        .filter(|_| draft.project.has("com.android.application"))
    {
        write_signing(draft, &inner("signing"), signing, level.is_debuggable);
    }
}

/// Tenon finds the passwords among its properties, so they get no key.
fn write_signing(draft: &mut Draft, block: &[&str], signing: &Signing, is_debuggable: bool) {
    let top = &draft.site.model.top.dir;
    let store = signing
        .store_file
        .as_ref()
        .filter(|it| signing.name != "debug" || it.starts_with(top));
    let Some(store) = store.map(|it| draft.path(it)) else {
        return draft.flag(
            block,
            "debug-key",
            signing.name == "debug" && !is_debuggable,
        );
    };
    draft.file.set(block, "store-file", store);
    draft
        .file
        .set_some(block, "key-alias", signing.key_alias.as_deref());
    for name in ["store-password", "key-password"] {
        draft
            .report
            .mention(secrets::HEADING, format!("properties.signing.{name}"));
    }
}

/// AGP takes Java's source text, and Tenon a value.
fn build_config_value(draft: &mut Draft, Field { kind, name, value }: &Field) -> Option<Value> {
    let typed = |kind: &str, number: &str| {
        Value::Table(vec![("type", kind.into()), ("value", number.into())])
    };
    let (kind, value) = (kind.trim_start_matches("java.lang."), value.trim());
    let number = value.trim_end_matches(['l', 'L', 'f', 'F', 'd', 'D']);
    let converted = match kind {
        "String" => java_string(value).map(|text| draft.text(name, &text)),
        "boolean" | "Boolean" => value.parse::<bool>().ok().map(Value::from),
        "int" | "Integer" => value
            .parse::<i32>()
            .ok()
            .map(|it| Value::Integer(it.into())),
        "long" | "Long" => number.parse::<i64>().ok().map(|_| typed("long", number)),
        "float" | "double" | "Float" | "Double" => number
            .parse::<f64>()
            .ok()
            .map(|_| typed(&kind.to_lowercase(), number)),
        _ => None,
    };
    if converted.is_none() {
        let what =
            format!("the field {name} of BuildConfig is left out, since its value is Java code");
        draft.lose(name, what, "Give it a text, a number, a switch or a list of texts under `build-config`, or move it into a class.");
    }
    converted
}

/// The text of a string literal, if that is all there is.
fn java_string(source: &str) -> Option<String> {
    let mut characters = source.strip_prefix('"')?.strip_suffix('"')?.chars();
    let mut text = String::new();
    while let Some(c) = characters.next() {
        text.push(match c {
            '"' => return None,
            '\\' => match characters.next()? {
                'n' => '\n',
                't' => '\t',
                'r' => '\r',
                'u' => char::from_u32(
                    u32::from_str_radix(&String::from_iter(characters.by_ref().take(4)), 16)
                        .ok()?,
                )?,
                plain @ ('"' | '\'' | '\\') => plain,
                _ => return None,
            },
            _ => c,
        });
    }
    Some(text)
}
