//! Writes and reads snapshots with the crate `edgevec`, for check_edgevec.py.
//!
//! Usage: edgevec-peer write|read FILE, with a JSON request on standard input.

use std::collections::HashMap;
use std::error::Error;

use edgevec::hnsw::{HnswConfig, HnswIndex, VectorId};
use edgevec::metadata::MetadataValue;
use edgevec::persistence::{
    read_snapshot, write_snapshot, ChunkedWriter, FileHeader, MemoryBackend, MetadataSectionHeader,
    StorageBackend,
};
use edgevec::quantization::QuantizerConfig;
use edgevec::storage::{StorageType, VectorStorage};
use serde::Deserialize;
use serde_json::{json, Value};

type Outcome<T> = Result<T, Box<dyn Error>>;

#[derive(Deserialize, PartialEq)]
#[serde(rename_all = "snake_case")]
enum Writer {
    Snapshot,
    Chunked,
    JsonMetadata,
    Quantized,
    OldRelease,
}

#[derive(Deserialize)]
struct WriteRequest {
    writer: Writer,
    vectors: Vec<Vec<f32>>,
    /// By id.
    metadata: HashMap<u64, HashMap<String, MetadataValue>>,
    deleted: Vec<u64>,
}

#[derive(Deserialize)]
struct ReadRequest {
    /// Added after loading, and before the searches.
    inserts: Vec<Vec<f32>>,
    queries: Vec<Vec<f32>>,
    k: usize,
}

fn write_with_old_release(request: &WriteRequest) -> Outcome<Vec<u8>> {
    use edgevec_old::hnsw::{HnswConfig, HnswIndex, VectorId};
    use edgevec_old::persistence::{write_snapshot, MemoryBackend, StorageBackend};

    let config = HnswConfig::new(request.vectors[0].len().try_into()?);
    let mut storage = edgevec_old::storage::VectorStorage::new(&config, None);
    let mut index = HnswIndex::new(config, &storage)?;
    for vector in &request.vectors {
        index.insert(vector, &mut storage)?;
    }
    for &id in &request.deleted {
        index.soft_delete(VectorId(id))?;
    }
    let mut backend = MemoryBackend::new();
    write_snapshot(&index, &storage, &mut backend)?;
    Ok(backend.read()?)
}

/// The crate has the parts of a JSON section, but its snapshots always use Postcard.
fn replace_metadata_with_json(index: &HnswIndex, file: &mut Vec<u8>) -> Outcome<()> {
    let mut header = FileHeader::from_bytes(file)?;
    file.truncate((header.metadata_offset + header.vector_count.div_ceil(8)).try_into()?);
    let text = index.metadata().to_json()?;
    let section = MetadataSectionHeader::new_json(text.len().try_into()?, crc32fast::hash(&text));
    file.extend(section.as_bytes());
    file.extend(text);
    header.data_crc = crc32fast::hash(&file[64..]);
    header.update_checksum();
    file[..64].copy_from_slice(header.as_bytes());
    Ok(())
}

fn write(request: &WriteRequest) -> Outcome<Vec<u8>> {
    if request.writer == Writer::OldRelease {
        return write_with_old_release(request);
    }
    let config = HnswConfig::new(request.vectors[0].len().try_into()?);
    let mut storage = VectorStorage::new(&config, None);
    if request.writer == Writer::Quantized {
        let range = QuantizerConfig {
            min: -4.0,
            max: 4.0,
        };
        storage.set_storage_type(StorageType::QuantizedU8(range));
    }
    let mut index = HnswIndex::new(config, &storage)?;
    for (id, vector) in (1..).zip(&request.vectors) {
        let metadata = request.metadata.get(&id).cloned().unwrap_or_default();
        index.insert_with_metadata(&mut storage, vector, metadata)?;
    }
    for &id in &request.deleted {
        index.soft_delete(VectorId(id))?;
    }
    if request.writer == Writer::Chunked {
        return Ok((&storage, &index).export_chunked(4096).flatten().collect());
    }
    let mut backend = MemoryBackend::new();
    write_snapshot(&index, &storage, &mut backend)?;
    let mut file = backend.read()?;
    if request.writer == Writer::JsonMetadata {
        replace_metadata_with_json(&index, &mut file)?;
    }
    Ok(file)
}

fn read(file: &[u8], request: &ReadRequest) -> Outcome<Value> {
    let mut backend = MemoryBackend::new();
    backend.append(file)?;
    let (mut index, mut storage) = read_snapshot(&backend)?;
    for vector in &request.inserts {
        index.insert(vector, &mut storage)?;
    }
    let mut rows = Vec::new();
    for id in 1..=u32::try_from(index.node_count())? {
        let vector_id = VectorId(id.into());
        if !index.is_deleted(vector_id)? {
            let metadata = index.metadata().get_all(id).cloned().unwrap_or_default();
            let vector = storage.get_vector(vector_id);
            rows.push(json!({"id": id, "vector": vector, "metadata": metadata}));
        }
    }
    let mut hits = Vec::new();
    for query in &request.queries {
        let found = index.search(query, request.k, &storage)?;
        hits.push(Vec::from_iter(found.iter().map(|hit| hit.vector_id.0)));
    }
    Ok(json!({"rows": rows, "hits": hits}))
}

fn main() -> Outcome<()> {
    let words: Vec<String> = std::env::args().skip(1).collect();
    let request = std::io::read_to_string(std::io::stdin())?;
    match words.as_slice() {
        [verb, path] if verb == "write" => {
            std::fs::write(path, write(&serde_json::from_str(&request)?)?)?;
        }
        [verb, path] if verb == "read" => {
            let file = std::fs::read(path)?;
            println!("{}", read(&file, &serde_json::from_str(&request)?)?);
        }
        _ => return Err("Usage: edgevec-peer write|read FILE".into()),
    }
    Ok(())
}
