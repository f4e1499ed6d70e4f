//! Checks that types which own their data serialise as their encoded bytes, and validate them when
//! deserialised.

use serde::Serialize;
use serde::de::DeserializeOwned;

fn round_trip<T: Serialize + DeserializeOwned>(value: T, bytes: &[u8]) {
    let json = serde_json::to_string(&value).unwrap();
    assert_eq!(json, serde_json::to_string(bytes).unwrap());
    assert_eq!(serde_json::to_string(&serde_json::from_str::<T>(&json).unwrap()).unwrap(), json);
    assert!(
        serde_json::from_str::<T>(&serde_json::to_string(&bytes[..bytes.len() - 3]).unwrap())
            .is_err()
    );
}

#[test]
fn owned_types_load_what_they_save() {
    let values = Vec::from_iter((0..700u32).map(|n| n * n));
    let bytes = ncrlite::encode_unsorted(values.clone());
    round_trip(ncrlite::View::from_owner(bytes.clone()).unwrap(), &bytes);
    let bytes = pfor::encode(&values);
    round_trip(pfor::List::<i64>::from_owner(bytes.clone()).unwrap(), &bytes);
    let bytes = quick4::encode(&values);
    round_trip(quick4::View::<u32>::from_owner(bytes.clone()).unwrap(), &bytes);
    round_trip(quick4::Vector::from(&values[..]), &bytes);
    let lists = quick4::Lists::from_iter(values.chunks(9));
    round_trip(lists.clone(), lists.as_bytes());
    let bytes = pathdict::encode(["/a/b", "/c"]).unwrap();
    round_trip(pathdict::PathSet::new(&bytes).unwrap(), &bytes);
    let der = include_bytes!("../../crates/pathdict/tests/data/entitlement.der");
    round_trip(pathdict::Entitlement::from_certificate(der).unwrap(), der);
}

#[test]
fn a_saved_list_of_lucenes_blocks_loads_as_a_list() {
    let json = serde_json::to_string(&pfor::lucene::encode(&[3, 8, 20])).unwrap();
    let list: pfor::List<'_> = serde_json::from_str(&json).unwrap();
    assert_eq!(list.to_vec(), Ok(vec![3, 8, 20]));
}
