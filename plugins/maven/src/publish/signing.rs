//! Detached OpenPGP signatures, as `gpg --armor --detach-sign` makes them.

use std::io::Read;

use pgp::composed::{Deserializable, DetachedSignature, SignedSecretKey};
use pgp::packet::{Signature, SignatureType};
use pgp::types::{
    KeyDetails, Password, S2kParams, SecretParams, SigningKey, StringToKey, Timestamp,
};
use tenon_plugin_api::prelude::*;

const EXPORT: &str = "give it what `gpg --armor --export-secret-keys ID` prints";
const MAX_KEY_BYTES: usize = 1 << 20;

/// A key that is unlocked and fit to sign.
pub struct Signer(Box<dyn SigningKey>);

impl Signer {
    /// Takes the primary key if it may sign, since that is the one that key servers are sure to
    /// have, and else the newest subkey that may.
    pub fn unlock(armored: &Secret, password: Option<&Secret>) -> Result<Self> {
        let key = read(armored)?;
        let id = key.primary_key.fingerprint();
        let own = (key.details.users.iter().flat_map(|user| &user.signatures))
            .chain(&key.details.direct_signatures)
            .filter(|each| is_issued_by(each, &key.primary_key));
        let terms = newest(own);
        ensure!(
            key.details.revocation_signatures.is_empty(),
            "the key {id:X} is revoked"
        );
        ensure!(
            !terms.is_some_and(|terms| has_expired(&key.primary_key, terms)),
            "the key {id:X} has expired; extend it with `gpg --quick-set-expire`, and export it again"
        );

        let secret = Password::from(password.map_or("", Secret::expose));
        let locked = |_| match password {
            Some(_) => anyhow!("`signing-password` does not unlock the key {id:X}"),
            None => anyhow!("the key {id:X} is locked; set `signing-password` in [publish]"),
        };
        let mut primary = key.primary_key;
        if terms.is_some_and(|terms| terms.key_flags().sign()) && !is_stub(primary.secret_params())
        {
            primary.remove_password(&secret).map_err(locked)?;
            return Ok(Self(Box::new(primary)));
        }
        let fit = key.secret_subkeys.into_iter().filter(|subkey| {
            let is_revoked = |each: &Signature| each.typ() == Some(SignatureType::SubkeyRevocation);
            let may_sign =
                |terms: &Signature| terms.key_flags().sign() && !has_expired(&subkey.key, terms);
            !subkey.signatures.iter().any(is_revoked)
                && newest(&subkey.signatures).is_some_and(may_sign)
                && !is_stub(subkey.key.secret_params())
        });
        let mut subkey = (fit.map(|subkey| subkey.key))
            .max_by_key(|subkey| subkey.created_at().as_secs())
            .with_context(|| format!("no secret part of the key {id:X} may sign; {EXPORT}"))?;
        subkey.remove_password(&secret).map_err(locked)?;
        Ok(Self(Box::new(subkey)))
    }

    /// The armored signature of `content`.
    pub fn sign(&self, content: &mut dyn Read) -> Result<String> {
        let (key, hash) = (Box::new(&*self.0), self.0.hash_alg());
        let signature = DetachedSignature::sign_binary_data(
            rand_core::OsRng,
            &key,
            &Password::empty(),
            hash,
            content,
        )?;
        Ok(signature.to_armored_string(Default::default())?)
    }
}

/// The parser's own messages are left out, since they may quote the key.
fn read(armored: &Secret) -> Result<SignedSecretKey> {
    ensure!(
        armored.expose().len() <= MAX_KEY_BYTES,
        "`signing-key` is over the limit of 1 MiB; export it with `--export-options export-minimal`"
    );
    // A properties file or a CI's variable often holds the key on one line, or indented.
    let text = armored.expose().replace("\\n", "\n");
    let text = Vec::from_iter(text.trim().lines().map(str::trim)).join("\n") + "\n";
    ensure!(
        !text.contains("BEGIN PGP PUBLIC KEY"),
        "`signing-key` is a public key; {EXPORT}"
    );
    let keys = SignedSecretKey::from_string_many(&text)
        .and_then(|(keys, _)| keys.collect::<Result<Vec<_>, _>>())
        .map_err(|_| anyhow!("`signing-key` is not an armored OpenPGP secret key; {EXPORT}"))?;
    let [key] = <[_; 1]>::try_from(keys)
        .map_err(|keys| anyhow!("`signing-key` holds {} keys; {EXPORT}", keys.len()))?;
    Ok(key)
}

fn is_issued_by(signature: &Signature, key: &impl KeyDetails) -> bool {
    signature.issuer_key_id().contains(&&key.legacy_key_id())
        || signature.issuer_fingerprint().contains(&&key.fingerprint())
}

/// A key's latest signature of itself says what it may do, and until when.
fn newest<'a>(signatures: impl IntoIterator<Item = &'a Signature>) -> Option<&'a Signature> {
    (signatures.into_iter())
        .filter(|each| each.typ() != Some(SignatureType::CertRevocation))
        .max_by_key(|each| each.created().map(Timestamp::as_secs))
}

fn has_expired(key: &impl KeyDetails, terms: &Signature) -> bool {
    let lifetime = terms.key_expiration_time().and_then(|time| time.as_secs());
    lifetime.is_some_and(|it| {
        key.created_at().as_secs().saturating_add(it) < Timestamp::now().as_secs()
    })
}

/// GnuPG exports a placeholder for a key that is kept offline or on a card.
fn is_stub(secret: &SecretParams) -> bool {
    let SecretParams::Encrypted(encrypted) = secret else {
        return false;
    };
    matches!(
        encrypted.string_to_key_params(),
        S2kParams::Cfb {
            s2k: StringToKey::Private { .. },
            ..
        } | S2kParams::MalleableCfb {
            s2k: StringToKey::Private { .. },
            ..
        }
    )
}
