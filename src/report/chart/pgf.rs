//! Writes charts as LaTeX code for pgfplots. They scale to the line width of the document.

use std::fmt::Write;

use super::axis::Axis;
use super::layout::{Chart, Panel, Series, Spread};
use super::style::{Marker, Style};
use crate::report::markup::escape::{latex, latex_breakable, plain};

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

/// The most characters of a name in the legend that are kept on one line.
const LONGEST_UNBROKEN: usize = 40;

/// Six digits are finer than any printer, and keep the file readable.
fn number(value: f64) -> f64 {
    format!("{value:.5e}").parse().unwrap_or(value)
}

fn coordinates([x_axis, y_axis]: &[Axis; 2], (x, y): (f64, f64)) -> String {
    format!("({},{})", number(x_axis.drawn_at(x)), number(y_axis.drawn_at(y)))
}

fn plot(options: &str, axes: &[Axis; 2], points: impl IntoIterator<Item = (f64, f64)>) -> String {
    let points = Vec::from_iter(points.into_iter().map(|point| coordinates(axes, point)));
    format!("\\addplot[{options}] coordinates {{{}}};\n", points.join(" "))
}

fn series(series: &Series, axes: &[Axis; 2]) -> String {
    let (style, mut text) = (series.style, format!("% {}\n", plain(&series.label)));
    if series.spread == Spread::Band {
        let options = format!("{}, fill, fill opacity=0.22, draw=none", colour(style));
        text += &plot(&options, axes, series.band());
    }
    text += &plot(&line(style), axes, series.points.iter().map(|point| (point.x, point.y)));
    let _ = write!(
        text,
        "\\addplot[{}, only marks, {}, error bars/y dir=both, error bars/y explicit, error \
         bars/error mark=none] coordinates {{",
        colour(style),
        marker(style)
    );
    for point in series.marked(&axes[0], 0.07) {
        let ends = if series.spread == Spread::Bars { point.range } else { [point.y; 2] };
        // TeX cannot read the rounding errors that are left of a range of no length.
        let [down, up] = ends.map(|end| ((end - point.y).abs() * 1e6).round() / 1e6);
        let _ =
            write!(text, "{} += (0,{up}) -= (0,{down}) ", coordinates(axes, (point.x, point.y)));
    }
    text + "};\n"
}

fn axis(name: char, axis: &Axis) -> String {
    let place = |value| number(axis.drawn_at(value));
    let tick =
        |(value, text): (f64, String)| (place(value).to_string(), format!("{{{}}}", latex(&text)));
    let (values, texts): (Vec<_>, Vec<_>) = axis.ticks(5).into_iter().map(tick).unzip();
    let label = latex(&axis.label);
    let label = label.strip_suffix(" d").map_or(label.clone(), |start| format!("{start} $d$"));
    format!(
        "{name}mode={}, {name}label={{{label}}}, {name}min={}, {name}max={}, {name}tick={{{}}}, \
         {name}ticklabels={{{}}}",
        if axis.is_logarithmic { "log" } else { "linear" },
        place(axis.low),
        place(axis.high),
        values.join(","),
        texts.join(",")
    )
}

fn minipage(name: &str, chart: &Chart, panel: &Panel, height: usize) -> String {
    let [x, y] = &chart.axes;
    let shade = chart.shade.iter().map(|&([low, high], _)| {
        plot(
            "fill=black!9, draw=none",
            &chart.axes,
            [(low, y.low), (high, y.low), (high, y.high), (low, y.high)],
        )
    });
    let plots: String =
        shade.chain(panel.series.iter().map(|line| series(line, &chart.axes))).collect();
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

/// The LaTeX code for all the panels of the named charts, with one shared legend. Each group of
/// charts starts a new row, unless every group has just one panel. Panels go two to a row unless the
/// document's line is short, and their height is such that four rows always fit on a page.
pub fn panels(groups: &[Vec<(&str, &Chart)>]) -> String {
    let charts = groups.concat();
    let mut entries = Vec::new();
    for series in charts.iter().flat_map(|(_, chart)| chart.legend()) {
        let (style, label) = (series.style, &series.label);
        let sample = format!(
            "\\draw[{}] (0,0) -- (0.6,0); \\path[{}] plot[{}] coordinates {{(0.3,0)}};",
            line(style),
            colour(style),
            marker(style)
        );
        let sample = format!("\\tikz[baseline=-0.6ex]{{{sample}}}");
        let entry = match label.chars().count() <= LONGEST_UNBROKEN {
            true => format!("\\mbox{{{sample}~{}}}", latex(label)),
            false => format!("{sample}~{}", latex_breakable(label)),
        };
        if !entries.contains(&entry) {
            entries.push(entry);
        }
    }
    let count: usize = charts.iter().map(|(_, chart)| chart.panels.len()).sum();
    let height = (340 / count.max(1)).clamp(80, 170);
    let minipages = |group: &Vec<(&str, &Chart)>| {
        let panels = group
            .iter()
            .flat_map(|&(name, chart)| chart.panels.iter().map(move |panel| (name, chart, panel)));
        Vec::from_iter(panels.map(|(name, chart, panel)| minipage(name, chart, panel, height)))
    };
    let mut groups = Vec::from_iter(groups.iter().map(minipages));
    if groups.iter().all(|group| group.len() <= 1) {
        groups = vec![groups.concat()];
    }
    let rows = Vec::from_iter(
        groups.iter().flat_map(|group| group.chunks(2)).map(|two| two.join("\\hfill\n")),
    );
    let share = if count > 1 { "\\ifdim\\linewidth>300pt 0.49\\fi" } else { "" };
    format!(
        "% Needs \\usepackage{{pgfplots}}. Put it in a figure of your own with \\input.\n\
         \\begingroup\\centering\\lineskip=\\medskipamount\n\\edef\\panelwidth{{{share}\\linewidth}}\n\
         {{\\footnotesize\\lineskip=1pt\n{}\\par}}\\nobreak\n{}\\par\n\\endgroup\n",
        entries.join("\\quad\n"),
        rows.join("\\par\n")
    )
}
