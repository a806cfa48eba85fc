# frozen_string_literal: true

require_relative "test_helper"

# Options, and the files that they give access to.
class OptionsTest < WclTest
  TEXT = "name = \"é😀\"\ntext = <<EOF\none\nEOF\n"
  VALUES = { "name" => "é😀", "text" => "one\n" }.freeze

  def test_an_unknown_or_wrong_option_is_an_argument_error
    assert_refused(ArgumentError, /did you mean `variables`/) { Wcl.parse("", variable: { a: Object.new }) }
    { strict: "yes", max_steps: -1, merge_conflict_mode: :any, lib_paths: "lib" }.each do |name, value|
      assert_refused(ArgumentError, /the option `#{name}` must be/) { Wcl.parse("", name => value) }
    end
  end

  OPTION_SAMPLES.each do |sample|
    define_method("test_#{sample["option"]}_takes_effect") do
      options = sample["options"].transform_keys(&:to_sym)
      options[:functions] &&= options[:functions].to_h { |name| [name, ->(arguments) { arguments }] }
      assert_includes Wcl.parse(sample["source"], **options).to_json, sample["shows"]
    rescue Wcl::Error, ArgumentError => e
      assert_includes e.message, sample["shows"]
    end
  end

  def test_options_reach_the_core
    assert_equal ["W002"], codes_of("let unused = 1", deny: :all)
    assert_equal ["W002"], codes_of("let unused = 1", strict: true)
    assert_empty codes_of("let unused = 1", strict: nil)
    assert_equal ["E028"], codes_of("for i in range(0, 9) { n { v = i } }", max_iterations: 3)
    fragments = "partial n a { v = 1 }\npartial n a { v = 2 }"
    assert_equal 2, values_of(fragments, merge_conflict_mode: :last_wins).dig("n", "a", "v")
  end

  def test_imports_come_from_memory_before_the_disk
    write("a.wcl", 'a = "disk"')
    write("b.wcl", 'b = "disk"')
    source = 'import "a.wcl" import "b.wcl"'
    files = { "a.wcl" => 'a = "memory"' }
    assert_equal({ "a" => "memory", "b" => "disk" }, values_of(source, root_dir: folder, files:))
    assert_equal %w[E011 E011], codes_of(source, root_dir: folder, allow_imports: false)
  end

  def test_a_file_has_its_folder_as_root_and_a_text_has_none
    write("a.wcl", "a = 1")
    assert_equal({ "a" => 1 }, Wcl.parse_file(write("main.wcl", 'import "a.wcl"')).values)
    Dir.chdir(folder) do
      assert_refused(Wcl::Error, /root_dir/) { Wcl.parse('x = import_raw("a.wcl")').values }
      assert_equal({ "a" => 1 }, values_of('import "a.wcl"', root_dir: "."))
    end
  end

  def test_files_are_those_that_were_read_even_with_errors
    entry = write("main.wcl", 'import "café.wcl" import "given.wcl" a = import_raw("data.txt") b = c')
    imported, data = %w[café.wcl data.txt].map { |name| write(name, "").realpath.to_s }
    doc = Wcl.parse_file(entry.realpath, files: { "given.wcl" => "" })
    assert_equal ["E040"], doc.errors.map(&:code)
    assert_equal [entry.realpath.to_s, imported, "given.wcl", data], doc.files
    assert_empty Wcl.parse("a = 1").files
  end

  def test_libraries_are_found_under_pathnames
    write("net.wcl", "export let port = 80")
    assert_equal 80, values_of("import <net.wcl>\np = port", lib_paths: [folder], no_default_lib_paths: true)["p"]
  end

  def test_a_file_is_read_as_editors_save_it
    %w[UTF-8 UTF-16LE UTF-16BE].product(["", "\uFEFF"], ["\n", "\r\n"]) do |encoding, mark, line_end|
      text = (mark + TEXT.gsub("\n", line_end)).encode(encoding)
      assert_equal VALUES, values_of(text)
      next if mark.empty? && encoding != "UTF-8" # Only a mark tells that bytes are UTF-16.

      assert_equal VALUES, Wcl.parse_file(write("café.wcl", text)).values
      assert_equal VALUES, values_of(text.b)
    end
  end

  def test_another_encoding_is_a_diagnostic
    path = write("old.wcl", "a = 1\nb = \"é\"".encode("ISO-8859-1"))
    [Wcl.parse_file(path), Wcl.parse(path.read(encoding: "UTF-8"))].each do |doc|
      assert_equal([["E004", 2]], doc.errors.map { |error| [error.code, error.line] })
    end
  end

  def test_an_unreadable_entry_raises
    assert_refused(Errno::ENOENT, /none\.wcl/) { Wcl.parse_file(folder / "none.wcl") }
    assert_includes assert_raises(SystemCallError, IOError) { Wcl.parse_file(folder) }.message, folder.to_s
  end
end
