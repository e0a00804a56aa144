//! The twin of tests/bench/text/main.cc, with one segment in memory.
//!
//!   tantivy-peer DOCUMENTS
use std::{error::Error, fs, io, time::Instant};

use tantivy::collector::TopDocs;
use tantivy::query::BooleanQuery;
use tantivy::schema::{Schema, TEXT};
use tantivy::{doc, Index, IndexWriter, Term};

fn main() -> Result<(), Box<dyn Error>> {
    let documents = std::env::args().nth(1).ok_or("Usage: tantivy-peer DOCUMENTS")?;
    let mut schema = Schema::builder();
    let text = schema.add_text_field("text", TEXT);
    let index = Index::create_in_ram(schema.build());
    let mut writer: IndexWriter = index.writer_with_num_threads(1, 1 << 30)?;
    for line in fs::read_to_string(documents)?.lines() {
        writer.add_document(doc!(text => line))?;
    }
    writer.commit()?;
    let reader = index.reader()?;
    assert_eq!(reader.searcher().segment_readers().len(), 1);
    let mut tokenizer = index.tokenizer_for_field(text)?;
    let best_ten = TopDocs::with_limit(10).order_by_score();

    for path in io::stdin().lines() {
        let queries = fs::read_to_string(path?)?;
        let mut results = Vec::new();
        let start = Instant::now();
        for query in queries.lines() {
            let mut terms = Vec::new();
            tokenizer
                .token_stream(query)
                .process(&mut |token| terms.push(Term::from_field_text(text, &token.text)));
            let any = BooleanQuery::new_multiterms_query(terms);
            results.push(reader.searcher().search(&any, &best_ten)?);
        }
        let seconds = start.elapsed().as_secs_f64();
        let lists: Vec<Vec<[f64; 2]>> = results
            .iter()
            .map(|hits| hits.iter().map(|(score, at)| [at.doc_id.into(), (*score).into()]).collect())
            .collect();
        println!("[{seconds},{lists:?}]");
    }
    Ok(())
}
