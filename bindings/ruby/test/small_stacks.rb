# frozen_string_literal: true

# Uses the deepest values on threads and fibers, whose sizes the environment sets, and prints how many were refused.

require "wcl"

BLOCKS = "#{"n a {\n" * 195}v = 1#{"}" * 195}".freeze
MAPS = "a = #{"{ k = " * 195}1#{"}" * 195}".freeze
CHAIN = "#{Array.new(195) { |i| "v#{i} = v#{i + 1}\n" }.join}v195 = 0".freeze
DEEP = Wcl.parse(MAPS).values["a"]
USES = [
  *%i[values blocks to_json to_yaml to_toml].map { |part| -> { Wcl.parse(BLOCKS).public_send(part) } },
  -> { Wcl.parse(BLOCKS).query("n") },
  -> { Wcl.format(BLOCKS) },
  -> { Wcl.parse(MAPS).evaluate("a") },
  -> { Wcl.parse(MAPS).explain("a") },
  -> { Wcl.parse(CHAIN).explain("v0") },
  -> { Wcl.parse("a = deep", variables: { deep: DEEP }).values },
  lambda do
    error, = Wcl.parse("#{MAPS}\nb = echo(a)", functions: { echo: :first.to_proc }).errors
    raise SystemStackError, error.message if error
  end
].freeze

def refusals
  USES.count do |use|
    use.call
    GC.start(full_mark: false) # Frees the document on this stack.
    false
  rescue SystemStackError => e
    # Ruby raises this class too when it has caught an overflow, but then native frames were cut short.
    raise unless e.message.include?("nests deeper")

    true
  end
end

# The core sees a fiber's stack differently where it lies above its thread's, and where below.
early = Fiber.new { refusals }.resume
puts "#{early + Thread.new { refusals + Fiber.new { refusals }.resume }.value} refused"
