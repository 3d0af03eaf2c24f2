//! Writes TPC-H into a folder: `TABLE.csv`, and for each query `qN.template` and `qN.answer`, which is for scale factor 1.

use std::error::Error;
use std::fmt::Display;
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use tpchgen::csv::{CustomerCsv, LineItemCsv, NationCsv, OrderCsv, PartCsv, PartSuppCsv, RegionCsv, SupplierCsv};
use tpchgen::generators::{
    CustomerGenerator, LineItemGenerator, NationGenerator, OrderGenerator, PartGenerator, PartSuppGenerator,
    RegionGenerator, SupplierGenerator,
};
use tpchgen::q_and_a::QueryAndAnswer;

fn main() -> Result<(), Box<dyn Error>> {
    let argument = |position| std::env::args().nth(position).ok_or("Usage: pipeframe-bench-tpch FOLDER SCALE");
    let (folder, scale) = (PathBuf::from(argument(1)?), argument(2)?.parse::<f64>()?);

    // The generators and their CSV forms have the same methods, but no trait in common.
    macro_rules! table {
        ($file:literal, $generator:ident, $csv:ident) => {
            write_csv(&folder.join($file), $csv::header(), $generator::new(scale, 1, 1).iter().map($csv::new))?
        };
    }
    table!("region.csv", RegionGenerator, RegionCsv);
    table!("nation.csv", NationGenerator, NationCsv);
    table!("supplier.csv", SupplierGenerator, SupplierCsv);
    table!("customer.csv", CustomerGenerator, CustomerCsv);
    table!("part.csv", PartGenerator, PartCsv);
    table!("partsupp.csv", PartSuppGenerator, PartSuppCsv);
    table!("orders.csv", OrderGenerator, OrderCsv);
    table!("lineitem.csv", LineItemGenerator, LineItemCsv);

    for number in 1..=22 {
        let published = QueryAndAnswer::new(number, 1.0)?;
        fs::write(folder.join(format!("q{number}.template")), published.query())?;
        fs::write(folder.join(format!("q{number}.answer")), published.answer())?;
    }
    Ok(())
}

fn write_csv(path: &Path, header: &str, mut rows: impl Iterator<Item = impl Display>) -> io::Result<()> {
    let mut file = BufWriter::new(File::create(path)?);
    writeln!(file, "{header}")?;
    rows.try_for_each(|row| writeln!(file, "{row}"))?;
    file.flush()
}
