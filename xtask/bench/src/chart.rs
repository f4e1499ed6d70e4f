//! Size against decoding speed, as SVG.

pub struct Point {
    pub name: &'static str,
    pub bits: f64,
    pub ns: f64,
    pub ours: bool,
}

const WIDTH: f64 = 760.0;
const HEIGHT: f64 = 460.0;

pub fn draw(points: &[Point]) -> String {
    // Both axes are logarithmic.
    let x = |bits: f64| 70.0 + (bits / 4.0).log(10.0) * (WIDTH - 110.0);
    let powers = || points.iter().map(|point| -point.ns.log2());
    let low = powers().fold(f64::INFINITY, f64::min).floor();
    let high = powers().fold(low + 1.0, f64::max).ceil();
    let y = |speed: f64| HEIGHT - 55.0 - (speed.log2() - low) / (high - low) * (HEIGHT - 105.0);
    let (bottom, top) = (y(low.exp2()), y(high.exp2()));
    let text = |x: f64, y: f64, style: &str, text: &str| {
        format!(r#"<text x="{x:.0}" y="{y:.0}" {style}>{text}</text>"#)
    };
    let line = |[x1, y1, x2, y2]: [f64; 4], colour: &str| {
        format!(r#"<path d="M{x1:.0} {y1:.0}L{x2:.0} {y2:.0}" stroke="{colour}"/>"#)
    };
    let middle = r#"text-anchor="middle""#;
    let mut svg = vec![
        format!(
            r##"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {HEIGHT}" font-family="sans-serif" font-size="13" fill="#333">"##
        ),
        format!(r##"<rect width="{WIDTH}" height="{HEIGHT}" fill="#fff"/>"##),
        text(
            70.0,
            28.0,
            r#"font-size="15" font-weight="bold""#,
            &format!(
                "The 200 census1881 sets, with {}: up and to the left is better",
                bits::Kernel::default()
            ),
        ),
        text(WIDTH / 2.0, HEIGHT - 12.0, middle, "bits a value"),
        text(
            -HEIGHT / 2.0,
            20.0,
            r#"text-anchor="middle" transform="rotate(-90)""#,
            "values decoded a nanosecond",
        ),
    ];
    for bits in [4.0, 6.0, 8.0, 12.0, 16.0, 24.0, 32.0] {
        svg.extend([
            line([x(bits), bottom, x(bits), top], "#ddd"),
            text(x(bits), bottom + 18.0, middle, &bits.to_string()),
        ]);
    }
    for speed in (low as i32..=high as i32).map(|power| 2f64.powi(power)) {
        svg.extend([
            line([x(4.0), y(speed), x(40.0), y(speed)], "#ddd"),
            text(62.0, y(speed) + 4.0, r#"text-anchor="end""#, &speed.to_string()),
        ]);
    }
    let mut labels: Vec<(f64, f64)> = Vec::new();
    let mut points =
        Vec::from_iter(points.iter().map(|point| (x(point.bits), y(1.0 / point.ns), point)));
    points.sort_by(|a, b| a.1.total_cmp(&b.1));
    for &(x, y, point) in &points {
        let style = if point.ours {
            r##"fill="#c2410c" font-weight="bold""##
        } else {
            r##"fill="#475569""##
        };
        // Ours are labelled on the left. A label moves right until it is clear of other points, and
        // down until it is clear of the labels above it.
        let beside = points.iter().filter(|other| (other.1 - y).abs() < 20.0);
        let right = beside.map(|other| other.0).filter(|&other| other < x + 80.0).fold(x, f64::max);
        let left = if point.ours { x - 70.0 } else { right };
        let label_y = labels
            .iter()
            .filter(|label| (label.0 - left).abs() < 65.0)
            .fold(y + 4.0, |y, label| y.max(label.1 + 14.0));
        labels.push((left, label_y));
        let (label_x, anchor) = if point.ours { (x - 9.0, "end") } else { (right + 9.0, "start") };
        svg.push(line([x, y, label_x, label_y - 4.0], "#475569"));
        svg.push(format!(r#"<circle cx="{x:.0}" cy="{y:.0}" r="5" {style}/>"#));
        svg.push(text(label_x, label_y, &format!(r#"{style} text-anchor="{anchor}""#), point.name));
    }
    svg.join("\n") + "\n</svg>\n"
}
