#include <numeric>
#include <set>

#include "io/report/svg.hpp"
#include "io/trace/trace_files.hpp"

namespace tacet {
namespace {

constexpr double row_pitch = 16;
constexpr const char* device_colour = "#fbeec6";  // behind its row

int rows_before(const Excerpt& excerpt, int rank) {
  return std::reduce(excerpt.workers.begin(), excerpt.workers.begin() + rank);
}

/// In microseconds along x.
std::string drawn_tasks(const Excerpt& excerpt, double top, double bottom) {
  const auto x = [&](double time) { return 1e6 * (time - excerpt.steps[0].time); };
  std::string text;
  for (const TaskEvent& task : excerpt.tasks) {
    const int device = task.worker - excerpt.workers[task.rank] + excerpt.devices;
    text += fmt::format(
        "<rect x=\"{0:.2f}\" y=\"{1}\" width=\"{2:.2f}\" height=\"14\" fill=\"{3}\"><title>{4}, "
        "{2:.1f} µs\nstep {5}, cluster {6}, {7} cells\nrank {8}, {9} {10}</title></rect>",
        x(task.start), top + row_pitch * (rows_before(excerpt, task.rank) + task.worker),
        1e6 * (task.end - task.start), task_colour_code(task.name.data()), task.name.data(),
        task.step, task.cluster, task.cells, task.rank, device < 0 ? "worker" : "device",
        device < 0 ? task.worker : device);
  }
  for (const StepMark& mark : excerpt.steps) {
    text += fmt::format(
        "<path class=\"mark\" d=\"M{:.2f} {}V{}\"><title>step {} begins</title></path>\n",
        x(mark.time), top - 4, bottom + 2, mark.step);
  }
  return text;
}

}  // namespace

std::string timeline_chart(const std::vector<Timeline>& timelines) {
  using namespace drawing;
  constexpr double width = full_width - left - 20;
  double longest = 1e-6;
  std::set<std::string> names;
  std::string labels;
  std::string rows;
  double y = 6;
  for (const auto& [name, excerpt] : timelines) {
    for (const TaskEvent& task : excerpt->tasks) {
      names.insert(task.name.data());
      longest = std::max(longest, task.end - excerpt->steps[0].time);
    }
    const double bottom = y + row_pitch * rows_before(*excerpt, count(excerpt->workers));
    rows += drawn_tasks(*excerpt, y, bottom);
    labels += label(left - 8, (y + bottom) / 2, name, "end");
    for (int rank = 0; excerpt->devices > 0 && rank < count(excerpt->workers); ++rank) {
      labels +=
          fmt::format("<rect x=\"{}\" y=\"{}\" width=\"{}\" height=\"{}\" fill=\"{}\"/>", left,
                      y - 1 + row_pitch * (rows_before(*excerpt, rank + 1) - excerpt->devices),
                      width, row_pitch * excerpt->devices, device_colour);
    }
    y = bottom + 12;
  }
  std::vector<Swatch> swatches;
  for (const std::string& name : names) swatches.push_back({name, task_colour_code(name)});
  if (std::ranges::any_of(timelines,
                          [](const Timeline& each) { return each.excerpt->devices > 0; }))
    swatches.push_back({"the row of a device", device_colour});
  const std::string plot = fmt::format(
      "<g class=\"axis\">{0}</g>{1}<svg class=\"plot\" x=\"{2}\" width=\"{3}\" height=\"{4}\" "
      "viewBox=\"0 0 {5:.2f} {4}\" preserveAspectRatio=\"none\"><rect width=\"{5:.2f}\" "
      "height=\"{4}\" fill=\"transparent\"/>\n{6}</svg>\n",
      x_axis({0, 1e3 * longest}, width, y, "ms"), labels, left, width, y, 1e6 * longest, rows);
  return legend(swatches) +
         "<p><button data-zoom=\"0.5\">Zoom in</button> <button data-zoom=\"2\">Zoom out</button> "
         "<button data-zoom=\"1e9\">Show all</button></p>\n" +
         svg(y + 42, plot);
}

const char* const timeline_script = R"(
for (const section of document.querySelectorAll(".timelines")) {
  const plot = section.querySelector(".plot"), axis = section.querySelector(".axis");
  const {width: whole, height} = plot.viewBox.baseVal;
  const left = plot.x.baseVal.value, width = plot.width.baseVal.value;
  const [title, line, label] = axis.children;
  let from = 0, span = whole;
  const timeAt = event => {
    const place = new DOMPoint(event.clientX, 0)
        .matrixTransform(plot.ownerSVGElement.getScreenCTM().inverse());
    return from + span * (place.x - left) / width;
  };
  const show = start => {
    from = Math.max(0, Math.min(start, whole - span));
    plot.setAttribute("viewBox", `${from} 0 ${span} ${height}`);
    const decade = 10 ** Math.floor(Math.log10(span / 8));
    const gap = decade * [1, 2, 5, 10].find(factor => factor * decade >= span / 8);
    axis.replaceChildren(title);
    for (let tick = Math.ceil(from / gap); tick * gap <= from + span; ++tick) {
      for (const model of [line, label])
        axis.appendChild(model.cloneNode())
            .setAttribute("x", left + width * (tick * gap - from) / span);
      axis.lastChild.textContent = +(tick * gap / 1000).toPrecision(8);
    }
  };
  const zoom = (factor, centre) => {
    const share = (centre - from) / span;
    span = Math.max(whole / 5000, Math.min(span * factor, whole));
    show(centre - share * span);
  };
  for (const button of section.querySelectorAll("button"))
    button.onclick = () => zoom(+button.dataset.zoom, from + span / 2);
  plot.addEventListener("wheel", event => {
    if (!event.ctrlKey) return;
    event.preventDefault();
    zoom(event.deltaY > 0 ? 1.25 : 0.8, timeAt(event));
  }, {passive: false});
  let held = 0;
  plot.onpointerdown = event => { held = timeAt(event); };
  plot.onpointermove = event => { if (event.buttons) show(from + held - timeAt(event)); };
}
)";

}  // namespace tacet
