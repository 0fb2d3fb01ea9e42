// Asks a gridfront server for the next four hours' schedule, and prints the set-points.
// Usage: node dispatch.js [HOST:PORT], with GRIDFRONT_SERVER_CA and GRIDFRONT_TOKEN_FILE if it needs them.
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";

import grpc from "@grpc/grpc-js";
import protoLoader from "@grpc/proto-loader";

const includeDirs = [fileURLToPath(new URL("../../protos", import.meta.url))];
const options = { includeDirs, enums: String, longs: Number, oneofs: true };
const definition = protoLoader.loadSync("gridfront/v1/optimizer.proto", options);
const { Optimizer } = grpc.loadPackageDefinition(definition).gridfront.v1;

// A model's parameters travel as a google.protobuf.Struct.
function struct(object) {
  return { fields: Object.fromEntries(Object.entries(object).map(([k, v]) => [k, value(v)])) };
}

function value(item) {
  if (Array.isArray(item)) return { listValue: { values: item.map(value) } };
  if (typeof item === "object") return { structValue: struct(item) };
  return { [{ number: "numberValue", string: "stringValue", boolean: "boolValue" }[typeof item]]: item };
}

const study = {
  objectives: ["cost"],
  problem: {
    model: "dispatch",
    time: { stepMinutes: 60, start: "2026-06-01T16:00", timezone: "Europe/Paris" },
    parameters: struct({
      load: [40, 60, 80, 50],
      grid: { import_max_kw: 50, buy_price: [0.1, 0.2, 0.5, 0.2] },
      renewables: [{ name: "pv", available: [20, 10, 0, 0] }],
      generators: [{ name: "diesel", min_kw: 10, max_kw: 40, cost_per_kwh: 0.3, initially_on: false }],
      storage: [
        { name: "battery", capacity_kwh: 100, charge_max_kw: 20, discharge_max_kw: 20, soc_start: 0.5 },
      ],
    }),
  },
};

const { GRIDFRONT_SERVER_CA: ca, GRIDFRONT_TOKEN_FILE: tokenFile } = process.env;
const security = ca ? grpc.credentials.createSsl(readFileSync(ca)) : grpc.credentials.createInsecure();
const client = new Optimizer(process.argv[2] ?? "127.0.0.1:50051", security, {
  "grpc.enable_http_proxy": 0,
  "grpc.max_receive_message_length": 256 * 2 ** 20,
});
const metadata = new grpc.Metadata();
if (tokenFile) metadata.set("authorization", `Bearer ${readFileSync(tokenFile, "utf8").split("\n")[0].trim()}`);

// The server stops its search in time for this deadline, and answers with the best plan so far.
client.Solve({ study }, metadata, { deadline: Date.now() + 30_000 }, (error, run) => {
  client.close();
  if (error || run.state !== "STATE_DONE") {
    console.error(error?.message ?? run.reason);
    process.exitCode = 1;
    return;
  }
  const { columns } = run.result.tables.find((table) => table.name === "schedule");
  const schedule = Object.fromEntries(columns.map((column) => [column.name, column[column.values].values]));
  schedule.start.forEach((start, step) => {
    const setPoints = ["grid_kw", "diesel_kw", "battery_kw"].map((name) => [name, +schedule[name][step].toFixed(3)]);
    console.log(JSON.stringify({ start, end: schedule.end[step], ...Object.fromEntries(setPoints) }));
  });
});
