//! Writes charts as LaTeX code for pgfplots. They scale to the line width of the document.

use std::fmt::Write;

use super::axis::Axis;
use super::layout::{Chart, Panel, Series, Spread};
use super::style::{Marker, Style};
use crate::report::markup::escape::latex_breakable;

fn colour(Style { colour: [red, green, blue], .. }: Style) -> String {
    format!("color={{rgb,255:red,{red};green,{green};blue,{blue}}}")
}

fn line(style: Style) -> String {
    let length = |units: u32| f64::from(units) / 4.0;
    let dashes = style
        .dashes
        .map(|(dash, gap)| format!("dash pattern=on {}pt off {}pt", length(dash), length(gap)));
    format!("{}, thick, {}", colour(style), dashes.unwrap_or("solid".into()))
}

fn marker(style: Style) -> String {
    let name = match style.marker {
        Marker::None => "none",
        Marker::Round => "*",
        Marker::Square => "square*",
        Marker::Triangle => "triangle*",
        Marker::Diamond => "diamond*",
        Marker::Pentagon => "pentagon*",
        Marker::Bar => "-",
    };
    let fill = if style.is_filled { "" } else { ", fill=white" };
    format!("mark={name}, mark size=1.4pt, mark options={{solid, thin{fill}}}")
}

/// Four decimals are finer than any printer, and keep the file readable.
fn number(value: f64) -> f64 {
    (value * 1e4).round() / 1e4
}

fn plot(options: &str, points: impl IntoIterator<Item = (f64, f64)>) -> String {
    let points: String =
        points.into_iter().map(|(x, y)| format!("({},{}) ", number(x), number(y))).collect();
    format!("\\addplot[{options}] coordinates {{{}}};\n", points.trim_end())
}

fn series(series: &Series, x: &Axis) -> String {
    let (style, mut text) = (series.style, format!("% {}\n", series.label));
    if series.spread == Spread::Band {
        text +=
            &plot(&format!("{}, fill, fill opacity=0.22, draw=none", colour(style)), series.band());
    }
    text += &plot(&line(style), series.points.iter().map(|point| (point.x, point.y)));
    let _ = write!(
        text,
        "\\addplot[{}, only marks, {}, error bars/y dir=both, error bars/y explicit, error \
         bars/error mark=none] coordinates {{",
        colour(style),
        marker(style)
    );
    for point in series.marked(x, 0.07) {
        let error = if series.spread == Spread::Bars { point.range[1] - point.y } else { 0.0 };
        let _ = write!(text, "({},{}) +- (0,{}) ", number(point.x), number(point.y), number(error));
    }
    text + "};\n"
}

fn axis(name: char, axis: &Axis) -> String {
    let (values, texts): (Vec<_>, Vec<_>) =
        axis.ticks(5).into_iter().map(|(value, text)| (number(value).to_string(), text)).unzip();
    let label =
        axis.label.strip_suffix(" d").map_or(axis.label.into(), |start| format!("{start} $d$"));
    format!(
        "{name}label={{{label}}}, {name}min={}, {name}max={}, {name}tick={{{}}}, \
         {name}ticklabels={{{}}}",
        number(axis.low),
        number(axis.high),
        values.join(","),
        texts.join(",")
    )
}

fn minipage(name: &str, chart: &Chart, panel: &Panel, height: usize) -> String {
    let [x, y] = &chart.axes;
    let shade = chart.shade.iter().map(|&([low, high], _)| {
        plot(
            "fill=black!9, draw=none",
            [(low, y.low), (high, y.low), (high, y.high), (low, y.high)],
        )
    });
    let plots: String = shade.chain(panel.series.iter().map(|line| series(line, x))).collect();
    let note = chart
        .shade
        .as_ref()
        .map(|shade| format!("\\par{{\\scriptsize Shaded: {}\\par}}", latex_breakable(&shade.1)));
    format!(
        "\\begin{{minipage}}[b]{{\\panelwidth}}\\centering\\footnotesize\n\
         {}{}\\par\\smallskip\n\\begin{{tikzpicture}}\n\
         \\begin{{axis}}[scale only axis, width=\\linewidth-46pt, height={{min(0.5*\\linewidth, {height}pt)}},\n  \
         axis on top, scaled ticks=false, axis x line*=bottom, axis y line*=left,\n  \
         xlabel near ticks, ylabel near ticks,\n  {},\n  {}]\n\
         {plots}\\end{{axis}}\n\\end{{tikzpicture}}\n\\end{{minipage}}",
        latex_breakable(format!("{name} {}", panel.title).trim_end()),
        note.unwrap_or_default(),
        axis('x', x),
        axis('y', y),
    )
}

/// The LaTeX code for all the panels of the named charts, with one shared legend. The axes must be
/// linear. Panels go two to a row unless the document's line is short, and their height is such
/// that four always fit on a page.
pub fn panels(charts: &[(&str, &Chart)]) -> String {
    let mut entries = Vec::new();
    for series in charts.iter().flat_map(|(_, chart)| chart.legend()) {
        let (style, label) = (series.style, latex_breakable(&series.label));
        let sample = format!(
            "\\draw[{}] (0,0) -- (0.6,0); \\path[{}] plot[{}] coordinates {{(0.3,0)}};",
            line(style),
            colour(style),
            marker(style)
        );
        let entry = format!("\\tikz[baseline=-0.6ex]{{{sample}}}~{label}");
        if !entries.contains(&entry) {
            entries.push(entry);
        }
    }
    let count: usize = charts.iter().map(|(_, chart)| chart.panels.len()).sum();
    let height = (340 / count.max(1)).clamp(80, 170);
    let all = charts.iter().flat_map(|(name, chart)| {
        chart.panels.iter().map(move |panel| minipage(name, chart, panel, height))
    });
    let rows: Vec<_> = Vec::from_iter(all).chunks(2).map(|two| two.join("\\hfill\n")).collect();
    let share = if count > 1 { "\\ifdim\\linewidth>300pt 0.49\\fi" } else { "" };
    format!(
        "% Needs \\usepackage{{pgfplots}}. Put it in a figure of your own with \\input.\n\
         \\begingroup\\centering\\lineskip=\\medskipamount\n\\edef\\panelwidth{{{share}\\linewidth}}\n\
         {{\\footnotesize\\lineskip=1pt\n{}\\par}}\\nobreak\n{}\\par\n\\endgroup\n",
        entries.join("\\quad\n"),
        rows.join("\\par\n")
    )
}
